import { randomUUID } from "node:crypto";
import { appendFileSync, closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";

/** A file that takes another's place whole, so a reader sees the old one or the new one whenever the writer dies. */
export interface Draft {
  append(text: string): void;
  /** `durable` waits for the disk, which a cache has no need of. */
  commit(durable?: boolean): void;
  /** Does nothing after `commit`. */
  discard(): void;
}

export function openDraft(file: string): Draft {
  const path = `${file}.${randomUUID()}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  const descriptor = openSync(path, "w");
  let state: "open" | "closed" | "committed" = "open";
  return {
    append: (text) => appendFileSync(descriptor, text),
    commit(durable = true) {
      if (durable) fsyncSync(descriptor);
      state = "closed";
      closeSync(descriptor);
      renameSync(path, file);
      state = "committed";
    },
    discard() {
      if (state === "open") closeSync(descriptor);
      if (state !== "committed") rmSync(path, { force: true });
    },
  };
}

export function writeAtomically(file: string, text: string, durable?: boolean): void {
  const draft = openDraft(file);
  try {
    draft.append(text);
    draft.commit(durable);
  } finally {
    draft.discard();
  }
}
