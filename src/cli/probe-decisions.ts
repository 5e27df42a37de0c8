import { InputError } from "../base/errors.js";
import { whole } from "../base/figures.js";
import { textTable } from "../base/table.js";
import { readDecisionRuns } from "../compare/decisions/read.js";
import { renderDecisions } from "../compare/decisions/render.js";
import { summariseDecisions } from "../compare/decisions/summary.js";
import { jsonText } from "../compare/report/render.js";
import type { DecisionProbe } from "../episode/decisions/record.js";
import type { DecisionCost } from "../run/decisions/cost.js";
import { type DecisionSettings, forecastDecisions, runDecisions } from "../run/decisions/run.js";
import type { ProbeHooks } from "../run/probe/run.js";
import { interruptSignal, print, warn } from "./output.js";
import { type ReportFlags, reportWriter } from "./report.js";

/** Runs a store of probes, with progress and the hint on resuming. */
type Storing = (run: (hooks: ProbeHooks<DecisionProbe>) => Promise<string>) => Promise<string>;

export async function probeDecisions(settings: DecisionSettings, flags: ReportFlags, storing: Storing): Promise<void> {
  const { format, colour, write } = reportWriter(flags);
  const folder = await storing((hooks) => runDecisions(settings, hooks));
  write(await renderDecisions(summariseDecisions(await readDecisionRuns([folder])), format, colour));
}

export async function printCost(settings: DecisionSettings, flags: ReportFlags): Promise<void> {
  const { format } = reportWriter(flags);
  if (flags.output !== undefined || (format !== "text" && format !== "json")) {
    throw new InputError("--dry-run prints text or json, and writes no file. Remove --output or --format.");
  }
  const cost = await forecastDecisions(settings, { warn, signal: interruptSignal() });
  print(format === "json" ? jsonText({ format: 1, ...cost }) : costText(cost));
}

function costText({ arms, evaluatedTokens }: DecisionCost): string {
  const rows = arms.map((arm) => [arm.toolset, arm.decision, whole(arm.probes), whole(arm.evaluatedTokens)]);
  return [
    ...textTable([["tool set", "decision", "worlds", "tokens"], ...rows], { textColumns: [0, 1] }),
    "",
    `Each model would evaluate about ${whole(evaluatedTokens)} tokens, less whatever is stored or cached.`,
  ].join("\n");
}
