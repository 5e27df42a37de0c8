import { type Command, Option } from "commander";
import { InputError } from "../base/errors.js";
import { plural } from "../base/figures.js";
import { readProbeRuns } from "../compare/probe/read.js";
import { renderProbes } from "../compare/probe/render.js";
import { type ProbeSummary, summariseProbes } from "../compare/probe/summary.js";
import { DECISIONS, type DecisionName } from "../episode/decisions/record.js";
import type { Probe } from "../episode/probe/record.js";
import { loadInputs } from "../run/inputs.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { type ProbeHooks, runProbes } from "../run/probe/run.js";
import { loadProbeSettings, MEASURES, type ProbeInput, type ProbeSettings } from "../run/probe/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { oneOf } from "./flag-values.js";
import { addProbedModelFlags, SHARED } from "./flags.js";
import { inform, interruptSignal, progressReporter, warn } from "./output.js";
import { addReportFlags, type ReportFlags, reportWriter } from "./report.js";

interface Flags extends ReportFlags, ProbeInput {
  estimate?: boolean;
  watch?: boolean;
  decisions?: DecisionName[];
  dryRun?: boolean;
}

type Costed = Pick<Probe, "cost">;

type Show = (summary: ProbeSummary) => Promise<void>;

export function define(command: Command): void {
  command
    .option("--toolsets <toolset...>", "the tool sets or snapshots to compare; the first is the base")
    .option("--scenarios <scenario...>", "tasks for real servers; incidents or questions for simulated tool sets")
    .option(...SHARED.out);
  addProbedModelFlags(addReportFlags(command))
    .optionsGroup("For real servers:")
    .option(
      "--by <measure>",
      "what to measure: choice (the right tool) or call (the right tool and arguments) (default: call)",
      oneOf(MEASURES),
    )
    .option("--estimate", "estimate each call from one layout of its JSON, as the gate does; quicker")
    .option(...SHARED.fromSnapshots)
    .option("--watch", "probe again after each edit, redoing only what the edit affects")
    .optionsGroup("For simulated tool sets:")
    .addOption(decisionsOption())
    .option("--seeds <n>", "seeds for each scenario (default: 1)")
    .option(...SHARED.firstSeed)
    .option(...SHARED.crowd)
    .option("--dry-run", "estimate the tokens that a model would evaluate, and ask none")
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. Settings also come from tooltrial.yaml.`)
    .allowExcessArguments()
    .action(async (flags: Flags) => {
      const [stray] = command.args;
      if (stray !== undefined) {
        throw new InputError(`"${stray}" needs a flag before it, such as --scenarios or --toolsets.`);
      }
      const { format, colour, write } = reportWriter(flags);
      const settings = loadProbeSettings(flags, { download: downloadWatcher(), seeds: 1 });
      if (loadInputs(settings).toolsets.every(({ kind }) => kind === "simulated")) {
        refuseFlags(command, ["--by", "--estimate", "--from-snapshots", "--watch"], "a real server's tasks");
        const { printCost, probeDecisions } = await import("./probe-decisions.js");
        const asked = { ...settings, decisions: flags.decisions ?? DECISIONS };
        return flags.dryRun ? printCost(asked, flags) : probeDecisions(asked, flags, storing);
      }
      refuseFlags(command, ["--decisions", "--seeds", "--first-seed", "--crowd", "--dry-run"], "simulated tool sets");
      const show: Show = async (summary) => write(await renderProbes(summary, format, colour));
      await (flags.watch ? watch : probeOnce)({ ...settings, estimate: flags.estimate }, show);
    });
}

function decisionsOption(): Option {
  const one = oneOf(DECISIONS);
  const collect = (text: string, earlier: DecisionName[] = []): DecisionName[] => [
    ...earlier,
    ...text.split(",").map(one),
  ];
  return new Option("--decisions <decision...>", `which to probe: ${DECISIONS.join(", ")} (default: all)`).argParser(
    Object.assign(collect, { words: DECISIONS }),
  );
}

function refuseFlags(command: Command, names: string[], meantFor: string): void {
  const given = command.options.find(
    (option) => names.includes(option.long ?? "") && option.attributeName() in command.opts(),
  );
  if (given) throw new InputError(`${given.long} is for ${meantFor}. Remove it.`);
}

async function probeOnce(settings: ProbeSettings, show: Show): Promise<void> {
  const folder = await storing((hooks) => runProbes(settings, hooks));
  await show(summariseProbes(await readProbeRuns([folder])));
}

export function storing(run: (hooks: ProbeHooks<Costed>) => Promise<string>): Promise<string> {
  let started: string | undefined;
  const start = (folder: string): void => {
    started = folder;
    inform(`Writing to ${folder}`);
  };
  const hooks = { warn, start, signal: interruptSignal(), progress: probeProgress() };
  return run(hooks).catch((error: unknown) => {
    if (started !== undefined && !(error instanceof InputError)) {
      inform(`The finished probes are in ${started}. The same command resumes.`);
    }
    throw error;
  });
}

async function watch(settings: ProbeSettings, show: Show): Promise<void> {
  const { watchProbes } = await import("../run/probe/watch.js");
  const waiting = (): void => inform("Watching for changes. Press Ctrl-C to stop.");
  await watchProbes(settings, {
    warn,
    signal: interruptSignal(),
    progress: probeProgress(),
    async result({ base, ...run }) {
      await show(summariseProbes(run, { base }));
      waiting();
    },
    problem({ message }) {
      inform(`error: ${message}`);
      waiting();
    },
  });
}

/** A bar for each round of probes, and then what the round cost. */
export function probeProgress(): ProbeHooks<Costed>["progress"] {
  let round = { bar: progressReporter("probes"), asked: 0, tokens: 0 };
  return (done, total, probe) => {
    if (probe === undefined) round = { bar: progressReporter("probes"), asked: 0, tokens: 0 };
    const { evaluatedTokens = 0, seconds = 0 } = probe?.cost ?? {};
    const asked = evaluatedTokens > 0 || seconds > 0;
    round.asked += Number(asked);
    round.tokens += evaluatedTokens;
    if (asked || done === total) round.bar(done, total);
    if (done < total) return;
    const known = total > round.asked ? `, and reused ${plural(total - round.asked, "earlier probe")}` : "";
    inform(`Evaluated ${plural(round.tokens, "token")} for ${plural(round.asked, "probe")}${known}.`);
  };
}
