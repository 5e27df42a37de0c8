import { plural, whole } from "../../base/figures.js";
import type { Arm } from "./types.js";

// A prompt that did not fit was never read, so it is in no token count. The costliest design would look the cheapest.

type Ended = Pick<Arm, "toolset" | "episodes" | "endings">;

export function overflows({ endings }: Ended): number {
  return endings.context_overflow ?? 0;
}

/** Whether the first arm's tokens are flattered beside the second's. */
export function overflowsMore(a: Ended, b: Ended): boolean {
  return overflows(a) * b.episodes > overflows(b) * a.episodes;
}

export function overflowWarning(arm: Ended): string | undefined {
  if (overflows(arm) === 0) return undefined;
  return (
    `${arm.toolset} overflowed the context in ${whole(overflows(arm))} of ${plural(arm.episodes, "episode")}. ` +
    "A prompt that did not fit is not counted, so its tokens are understated."
  );
}
