import type { Task } from "./task.js";

/** The tools that a task covers, under every name that it gives them. Forbidding a tool does not test its use. */
export function toolsAskedBy({ expect }: Task): string[] {
  return [...new Set([...(expect.first ?? []), ...(expect.calls ?? []).flatMap(({ names }) => names)])];
}

export function expectsNoCall({ expect }: Task): boolean {
  return expect.calls?.length === 0 || expect.max_calls === 0;
}
