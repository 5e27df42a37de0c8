import { createInterface } from "node:readline";
import { forTerminal } from "../base/escape.js";
import { interruptSignal } from "./output.js";

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** Only a typed yes counts: a stray Enter must not start a download of gigabytes. */
export async function confirm(question: string): Promise<boolean> {
  const signal = interruptSignal();
  process.stderr.write(`${forTerminal(question)} [y/N] `);
  if (process.stdin.readableEnded) return false;
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const answer = await new Promise<string>((resolve) => lines.once("line", resolve).once("close", () => resolve("")));
  lines.close();
  signal.throwIfAborted();
  return /^y(?:es)?$/i.test(answer.trim());
}
