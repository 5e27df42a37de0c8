import { hashOf } from "../../base/hash.js";
import type { Instance } from "../../scenario/kinds.js";
import type { Task } from "../../scenario/task.js";
import type { AnswerKey } from "./episode.js";

/** What is right in this episode. A task must be bound to the tool set first. */
export function answerKeyOf({ task, world }: Instance): AnswerKey {
  if (task) {
    // As a file would say it, so that one schema reads both.
    const calls = task.expect.calls?.map(({ names: _, ...call }) => call);
    return { asked: askedBy(task), expect: { ...task.expect, calls } };
  }
  const { closing, evidenceWindow: window } = world;
  return { closing, evidenceWindow: window && { start: window.start.getTime(), end: window.end.getTime() } };
}

/** All of a task that shapes how it is played. While this stays the same, an episode can be scored by other expectations. */
function askedBy({ system, history, prompt, replies, expect }: Task): string {
  const readings = expect.state?.map(({ tool, arguments: args }) => [tool, args]);
  return hashOf({ system, history, prompt, replies, readings });
}
