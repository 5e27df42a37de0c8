import type { Episode } from "../episode/score/episode.js";
import { ModelError } from "../model/types.js";

const MAX_FAILURES_IN_A_ROW = 5;

/** Hears each episode, and answers with an error once an arm has failed so often in a row that it must be down. */
export type Breaker = (episode: Episode) => ModelError | undefined;

export function failureBreaker(): Breaker {
  const inARow = new Map<string, number>();
  return ({ toolset, model, ending, error }) => {
    const arm = JSON.stringify([toolset, model]);
    const failures = ending === "error" ? (inARow.get(arm) ?? 0) + 1 : 0;
    inARow.set(arm, failures);
    if (failures < MAX_FAILURES_IN_A_ROW) return undefined;
    return new ModelError(`Stopped after ${failures} episodes of ${toolset} failed in a row: ${error}`);
  };
}
