export type { Diff, DiffOptions } from "./author/diff/diff.js";
export type { Inspection, InspectOptions } from "./author/inspect/inspect.js";
export { InputError } from "./base/errors.js";
export type { GateResult } from "./compare/gate/result.js";
export type { ProbeSummary } from "./compare/probe/summary.js";
export type { Summary } from "./compare/report/types.js";
export type { Episode } from "./episode/score/episode.js";
export type { TrialEvent } from "./library/events.js";
export {
  type GateOptions,
  gate,
  type ProbeOptions,
  probe,
  type RunOptions,
  type RunResult,
  run,
} from "./library/measure.js";
export { diff, inspect } from "./library/review.js";
export { episodes, type RescoreOptions, report, rescore } from "./library/stored.js";
export type { CustomModel } from "./model/custom.js";
export { ModelError } from "./model/types.js";
export { QueueError } from "./run/queue/error.js";
export type { Scorer } from "./run/scorer.js";
export { StoreError } from "./run/store.js";
export { ServerError } from "./tools/mcp/types.js";
