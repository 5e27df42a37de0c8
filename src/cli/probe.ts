import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { plural, whole } from "../base/figures.js";
import { readProbeRuns } from "../compare/probe/read.js";
import { renderProbes } from "../compare/probe/render.js";
import { type ProbeSummary, summariseProbes } from "../compare/probe/summary.js";
import { DEFAULT_MODEL } from "../run/models.js";
import { type ProbeHooks, runProbes } from "../run/probe/run.js";
import { loadProbeSettings, MEASURES, type ProbeInput, type ProbeSettings } from "../run/probe/settings.js";
import { downloadWatcher } from "./download-progress.js";
import { oneOf } from "./flag-values.js";
import { addProbedModelFlags, SHARED } from "./flags.js";
import { inform, interruptSignal, progressReporter, warn } from "./output.js";
import { addReportFlags, type ReportFlags, reportWriter } from "./report.js";

interface Flags extends ReportFlags, ProbeInput {
  watch?: boolean;
}

type Show = (summary: ProbeSummary) => Promise<void>;

export function define(command: Command): void {
  command
    .option("--toolsets <toolset...>", "real servers' tool sets, or snapshots; the first is the base")
    .option("--scenarios <scenario...>", "files or folders of tasks")
    .option(
      "--by <measure>",
      "what to measure: choice (the right tool) or call (the right tool and arguments) (default: call)",
      oneOf(MEASURES),
    )
    .option(...SHARED.fromSnapshots)
    .option("--watch", "probe again after each edit, redoing only what the edit affects")
    .option(...SHARED.out);
  addProbedModelFlags(addReportFlags(command))
    .addHelpText("after", `\nThe default model is ${DEFAULT_MODEL}. Settings also come from tooltrial.yaml.`)
    .allowExcessArguments()
    .action(async (flags: Flags) => {
      const [stray] = command.args;
      if (stray !== undefined) {
        throw new InputError(`"${stray}" needs a flag before it, such as --scenarios or --toolsets.`);
      }
      const { format, colour, write } = reportWriter(flags);
      const settings = loadProbeSettings(flags, { download: downloadWatcher() });
      const show: Show = async (summary) => write(await renderProbes(summary, format, colour));
      await (flags.watch ? watch : probeOnce)(settings, show);
    });
}

async function probeOnce(settings: ProbeSettings, show: Show): Promise<void> {
  let started: string | undefined;
  const start = (folder: string): void => {
    started = folder;
    inform(`Writing to ${folder}`);
  };
  const hooks = { warn, start, signal: interruptSignal(), progress: probeProgress() };
  const folder = await runProbes(settings, hooks).catch((error: unknown) => {
    if (started !== undefined && !(error instanceof InputError)) {
      inform(`The finished probes are in ${started}. The same command resumes.`);
    }
    throw error;
  });
  await show(summariseProbes(await readProbeRuns([folder])));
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
export function probeProgress(): ProbeHooks["progress"] {
  let round = { bar: progressReporter("probes"), asked: 0, tokens: 0 };
  return (done, total, probe) => {
    if (probe === undefined) round = { bar: progressReporter("probes"), asked: 0, tokens: 0 };
    const { evaluatedTokens = 0, seconds = 0 } = probe?.cost ?? {};
    const asked = evaluatedTokens > 0 || seconds > 0;
    round.asked += Number(asked);
    round.tokens += evaluatedTokens;
    if (asked || done === total) round.bar(done, total);
    if (done < total) return;
    inform(
      `Evaluated ${whole(round.tokens)} tokens for ${plural(round.asked, "probe")}; ${whole(total - round.asked)} were already known.`,
    );
  };
}
