import { expectationSchema } from "../../scenario/task.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { scoreCalls } from "./calls.js";
import { judgeDiagnosis } from "./diagnosis.js";
import type { Episode, Played } from "./episode.js";
import { judgeTask } from "./task.js";
import { stepsOf } from "./transcript.js";
import { markNeedless } from "./waste.js";

/** A pure function of what is stored, so a fresh episode and `rescore` take the same path. */
export function scoreEpisode(played: Played, tools: OfferedTool[]): Episode {
  const { closing: _, tokens, timing, transcript, scoring, ...labels } = played;
  const { key } = scoring;
  const seen = { ...played, steps: stepsOf(played) };
  const record = { tokens, timing, transcript, scoring };
  if ("expect" in key) {
    const expect = expectationSchema.parse(key.expect);
    const calls = markNeedless(scoreCalls(seen, { tools, never: expect.never }), expect);
    return { ...labels, ...judgeTask(seen, calls, expect), calls, ...record };
  }
  const calls = scoreCalls(seen, { tools, evidenceWindow: key.evidenceWindow });
  return { ...labels, ...judgeDiagnosis(seen, calls, key.closing), calls, ...record };
}
