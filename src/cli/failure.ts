import { messageOf } from "../base/errors.js";
import { inform } from "./output.js";

const EXIT_CODES: Record<string, number> = {
  InputError: 2,
  ModelError: 4,
  ServerError: 4,
  StoreError: 4,
  QueueError: 4,
  AbortError: 130,
};

/** Prints why a command stopped, and returns its exit code. */
export function reportFailure(error: unknown): number {
  const code = error instanceof Error ? EXIT_CODES[error.name] : undefined;
  if (code === 130) process.stderr.write("Interrupted.\n");
  else if (code !== undefined) inform(`error: ${messageOf(error)}`);
  // The operating system's refusal, such as a file that cannot be written.
  else if (error instanceof Error && "syscall" in error) {
    inform(`error: ${error.message}`);
    return 2;
  } else {
    const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
    inform(`error: tooltrial has a bug. Please report this:\n${detail}`);
  }
  // Never 1, which would read as a failed gate.
  return code ?? 4;
}
