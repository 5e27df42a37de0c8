import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { LlamaContextSequence, Token } from "node-llama-cpp";
import { messageOf } from "../../base/errors.js";
import { isRunning } from "../../base/process.js";
import { sharedLength } from "../probe/prefix.js";

const MAX_BYTES = 2 * 1024 ** 3;
const MAX_CONVERSATIONS = 16;

/** A stem opens every episode of an arm, so it outlives the conversations that were merely set aside. */
type Kind = "stem" | "conversation";

interface State {
  kind: Kind;
  tokens: Token[];
  file: string;
  bytes: number;
}

export type Sequence = Pick<
  LlamaContextSequence,
  "contextTokens" | "saveStateToFile" | "loadStateFromFile" | "clearHistory"
>;

/** Evaluated prefixes on disk. They only save time, so a failure to write or read one fails no request. */
export interface SavedStates {
  /** The most leading tokens of these that one saved state can supply. */
  reach(tokens: Token[]): number;
  /** Loads that state, which may go on past the shared part. On failure the sequence is left empty. */
  restore(sequence: Sequence, tokens: Token[]): Promise<void>;
  save(sequence: Sequence, kind: Kind): Promise<void>;
  close(): void;
}

export function openSavedStates(options: {
  cacheDir: string;
  /** Whether a state can be cut short. A sliding window or a recurrent layer has forgotten its earlier positions. */
  trimmable: boolean;
  warn: (text: string) => void;
  maxBytes?: number;
}): SavedStates {
  const { trimmable, maxBytes = MAX_BYTES } = options;
  /** Least recently used first. */
  const states = new Set<State>();
  let folder: string | undefined;
  let written = 0;
  let warned = false;

  function usable(state: State, tokens: Token[]): number {
    const shared = sharedLength(state.tokens, tokens);
    return trimmable || shared === state.tokens.length ? shared : 0;
  }

  function reach(tokens: Token[]): number {
    return Math.max(0, ...[...states].map((state) => usable(state, tokens)));
  }

  async function drop(state: State): Promise<void> {
    states.delete(state);
    await rm(state.file, { force: true }).catch(() => undefined);
  }

  async function evict(): Promise<void> {
    for (;;) {
      const all = [...states];
      const conversations = all.filter((state) => state.kind === "conversation");
      const bytes = all.reduce((sum, state) => sum + state.bytes, 0);
      const oldest = conversations[0] ?? all[0];
      if (oldest === undefined || (bytes <= maxBytes && conversations.length <= MAX_CONVERSATIONS)) return;
      await drop(oldest);
    }
  }

  async function restore(sequence: Sequence, tokens: Token[]): Promise<void> {
    const [best] = [...states].sort((a, b) => usable(b, tokens) - usable(a, tokens) || a.bytes - b.bytes);
    await sequence.clearHistory();
    if (best === undefined) return;
    states.delete(best);
    states.add(best);
    // The risk is that of another model's state, and this process wrote the file.
    await sequence.loadStateFromFile(best.file, { acceptRisk: true }).catch(() => drop(best));
  }

  async function save(sequence: Sequence, kind: Kind): Promise<void> {
    const tokens = sequence.contextTokens;
    const within = [...states].filter((state) => sharedLength(state.tokens, tokens) === state.tokens.length);
    if (within.some((state) => state.kind === kind && state.tokens.length === tokens.length)) return;
    const state = { kind, tokens, file: "", bytes: 0 };
    try {
      folder ??= createFolder(options.cacheDir);
      state.file = join(folder, String(written++));
      state.bytes = (await sequence.saveStateToFile(state.file)).fileSize;
    } catch (error) {
      if (!warned) options.warn(`Evaluated prompts cannot be saved, so this run will be slower: ${messageOf(error)}`);
      warned = true;
      return drop(state);
    }
    states.add(state);
    await Promise.all(within.filter((earlier) => earlier.kind === "conversation").map(drop));
    await evict();
  }

  function close(): void {
    process.off("exit", close);
    states.clear();
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }

  process.on("exit", close);
  return { reach, restore, save, close };
}

/** Named after this process, so that a later run can clear up after one that was killed. */
function createFolder(cacheDir: string): string {
  const parent = join(cacheDir, "states");
  mkdirSync(parent, { recursive: true });
  for (const name of readdirSync(parent)) {
    const owner = /^(\d+)-\w{6}$/.exec(name)?.[1];
    if (owner !== undefined && !isRunning(Number(owner))) rmSync(join(parent, name), { recursive: true, force: true });
  }
  return mkdtempSync(join(parent, `${process.pid}-`));
}
