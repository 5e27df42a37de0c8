// A program that uses every export. The install test gives it to a real tsc, which fails on a type that became `any`.
import {
  type CustomModel,
  type Diff,
  type DiffOptions,
  diff,
  type Episode,
  episodes,
  type GateOptions,
  type GateResult,
  gate,
  InputError,
  type Inspection,
  type InspectOptions,
  inspect,
  ModelError,
  type ProbeOptions,
  type ProbeSummary,
  probe,
  QueueError,
  type RescoreOptions,
  type RunOptions,
  type RunResult,
  report,
  rescore,
  run,
  type Scorer,
  ServerError,
  StoreError,
  type Summary,
  type TrialEvent,
} from "tooltrial";

const model: CustomModel = { name: "mine", chat: ({ messages }) => messages[0]?.text ?? "" };
const scorer: Scorer = (episode) => episode.solved && episode.steps < 3;
const onEvent = (event: TrialEvent): string => event.type;

const ran: RunResult = await run({ model, scorer, onEvent, seeds: 2 } satisfies RunOptions);
const summary: Summary = await report([ran.folder]);
const gated: GateResult = await gate({ base: "naive", head: "compact" } satisfies GateOptions);
const probed: ProbeSummary = (await probe({ toolsets: ["toolset.yaml"] } satisfies ProbeOptions)).summary;
const inspected: Inspection = await inspect("naive", {} satisfies InspectOptions);
const changed: Diff = await diff("naive", "compact", {} satisfies DiffOptions);
await rescore(ran.folder, { out: "again" } satisfies RescoreOptions);

export const figures: number[] = [summary.arms.length, gated.exitCode, probed.arms.length, inspected.tokens];
export const breaking: boolean = changed.breaking;
export const errors = [InputError, ModelError, QueueError, ServerError, StoreError].map(({ name }) => name);

for await (const episode of episodes(ran.folder)) {
  const stored: Episode = episode;
  // @ts-expect-error: a count is no text
  stored.tokens.total satisfies string;
}
// @ts-expect-error: there is no such call mode
await run({ calls: "psychic" });
// @ts-expect-error: there is no such option
await run({ sedes: 2 });
