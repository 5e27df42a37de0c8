import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";
import { dirname, join, sep } from "node:path";
import { z } from "zod";
import { writeAtomically } from "../base/atomic-write.js";
import { messageOf } from "../base/errors.js";
import { sha256 } from "../base/hash.js";
import { parseJson } from "../base/json.js";
import { type Backend, type ChatReply, type ChatRequest, chatReplySchema } from "./backend.js";
import type { ModelSettings } from "./types.js";

/** A key is a SHA-256 in hex. */
export interface FileCache<T> {
  read(key: string): T | undefined;
  write(key: string, value: T): void;
  close(): Promise<void>;
}

export interface ResponseCache extends FileCache<ChatReply> {
  keyOf(request: ChatRequest): string;
}

/** What a small file takes on most disks. */
const BLOCK = 4096;
const ENTRY_NAME = /^[\da-f]{64}\.json/;

const entrySchema = z.object({ format: z.literal(1), check: z.string(), reply: z.string() });

/** It holds the back end's raw reply: a change to the parser applies to cached replies too. */
export function openCache(backend: Backend, settings: ModelSettings, warn: (text: string) => void): ResponseCache {
  const { temperature, contextSize, maxOutputTokens } = settings;
  const scope = JSON.stringify([backend.identity, backend.cacheScope, temperature, contextSize, maxOutputTokens]);
  return {
    ...openFileCache(chatReplySchema, settings, warn),
    // Not canonical JSON: the order of a schema's keys is part of the prompt.
    keyOf: ({ messages, tools, schema, seed }) => sha256(scope + JSON.stringify([seed, schema, tools, messages])),
  };
}

/** One file for each answer of a model, with a checksum, so that processes can share the folder without a lock. */
export function openFileCache<T>(
  schema: z.ZodType<T>,
  settings: ModelSettings,
  warn: (text: string) => void,
): FileCache<T> {
  const folder = join(settings.cacheDir, "responses");
  const limit = settings.cacheSizeMb * 1024 * 1024;
  const fileOf = (key: string): string => `${folder}${sep}${key}.json`;
  let writable: boolean | undefined;
  let unswept = 0;
  let sweeping = Promise.resolve();

  const sweep = (): void => {
    unswept = 0;
    sweeping = sweeping.then(() => evict(folder, limit)).catch(() => {});
  };

  return {
    // Files this small take less time to handle in place than to hand to the thread pool.
    read(key) {
      const file = fileOf(key);
      if (!existsSync(file)) return undefined;
      let text = "";
      try {
        text = readFileSync(file, "utf8");
        utimesSync(file, new Date(), new Date());
      } catch {
        // Another process has evicted it, or the folder is read-only.
      }
      const entry = entrySchema.safeParse(parseJson(text)).data;
      if (entry === undefined || entry.check !== sha256(key + entry.reply)) return undefined;
      return schema.safeParse(parseJson(entry.reply)).data;
    },

    write(key, value) {
      if (writable === false) return;
      const reply = JSON.stringify(value);
      const text = JSON.stringify({ format: 1, check: sha256(key + reply), reply });
      try {
        store(fileOf(key), text);
        writable = true;
      } catch (error) {
        writable = false;
        warn(`Replies are not being cached: ${messageOf(error)}. Set TOOLTRIAL_CACHE_DIR, or pass --no-cache.`);
      }
      unswept += Math.ceil(text.length / BLOCK) * BLOCK;
      if (unswept > limit / 10) sweep();
    },

    async close() {
      // A sweep looks at every file, so a short run makes one by chance: once for each tenth of the limit written.
      if (Math.random() < unswept / (limit / 10)) sweep();
      await sweeping;
    },
  };
}

/** A new entry takes one write: until it is whole it fails its check, which is a miss. Any other is renamed into place. */
function store(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: "wx" });
  } catch {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeAtomically(file, text, false);
  }
}

/** Past the limit, removes the entries that were used longest ago, until a tenth of it is free. */
async function evict(folder: string, limit: number): Promise<void> {
  const entries: { name: string; size: number; used: number }[] = [];
  for (const name of await readdir(folder)) {
    const found = ENTRY_NAME.test(name) ? await stat(join(folder, name)).catch(() => undefined) : undefined;
    if (found) entries.push({ name, size: Math.ceil(found.size / BLOCK) * BLOCK, used: found.mtimeMs });
  }
  let total = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (total <= limit) return;
  for (const { name, size } of entries.sort((a, b) => a.used - b.used)) {
    if (total <= limit * 0.9) return;
    await rm(join(folder, name), { force: true });
    total -= size;
  }
}
