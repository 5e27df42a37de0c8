import { appendFileSync, closeSync, fstatSync, mkdirSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../../base/errors.js";
import type { Log } from "../../base/service/log.js";

export interface CallRecord {
  append(line: object): void;
  /** Set while the last write has failed. */
  fault(): string | undefined;
}

/** A write that was cut short must not spoil the line after it. */
function endTornLine(file: string): void {
  const descriptor = openSync(file, "a+");
  try {
    const last = Buffer.from("\n");
    readSync(descriptor, last, 0, 1, Math.max(0, fstatSync(descriptor).size - 1));
    if (last.toString() !== "\n") appendFileSync(descriptor, "\n");
  } finally {
    closeSync(descriptor);
  }
}

/** Each line stands alone and is written at once, so servers can share the file, and it can be rotated or cut off. */
export function openRecord(folder: string, log: Log): CallRecord {
  const file = join(folder, "calls.jsonl");
  try {
    mkdirSync(folder, { recursive: true });
    endTornLine(file);
  } catch (error) {
    throw new InputError(`Cannot record calls in ${folder}: ${messageOf(error)}`);
  }
  let failing = false;
  return {
    append(line): void {
      try {
        if (failing) endTornLine(file);
        appendFileSync(file, `${JSON.stringify({ format: 1, ...line })}\n`);
        failing = false;
      } catch (error) {
        failing = true;
        log("error", { reason: `A call was not recorded: ${messageOf(error)}` });
      }
    },
    fault: () => (failing ? "the last call could not be recorded" : undefined),
  };
}
