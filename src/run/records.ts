import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../base/errors.js";
import { parseExactJson } from "../base/json.js";
import { memoise } from "../base/memoise.js";

/** What a run's folder holds one of on each line of a file. `Key` is the part that names the work. */
export interface RecordKind<Key, Item extends Key> {
  file: string;
  /** With its article, for messages. */
  noun: string;
  schema: z.ZodType<Item>;
  keyOf(item: Key): string;
  /** A later attempt replaces one that failed. */
  failed(item: Item): boolean;
}

/** Streams a folder's records. One that failed comes last, and only if no later attempt replaced it. */
export async function* readRecords<Key, Item extends Key>(
  folder: string,
  kind: RecordKind<Key, Item>,
): AsyncGenerator<Item> {
  const failed = new Map<string, Item>();
  for await (const { item } of readLines(folder, kind)) {
    if (item === undefined) continue;
    if (kind.failed(item)) failed.set(kind.keyOf(item), item);
    else {
      if (failed.size > 0) failed.delete(kind.keyOf(item));
      yield item;
    }
  }
  yield* failed.values();
}

interface Line<Item> {
  text: string;
  /** Absent from a last line that was torn. */
  item?: Item;
  /** False for a last line with no newline. */
  ended: boolean;
}

/** Checking its lines would otherwise be most of the time that a long run takes to read. */
const compiled = memoise((schema: z.ZodType) => z.compile(schema));

export async function* readLines<Key, Item extends Key>(
  folder: string,
  kind: RecordKind<Key, Item>,
): AsyncGenerator<Line<Item>> {
  const file = join(folder, kind.file);
  if (!existsSync(file)) return;
  const schema = compiled(kind.schema) as z.ZodType<Item>;
  let number = 0;
  let pending = "";
  // Whether a broken line is the last one shows only when the next one comes.
  let torn: { text: string; line: number } | undefined;

  function* take(text: string, ended: boolean): Generator<Line<Item>> {
    number++;
    if (text.trim() === "") return;
    if (torn) throw damaged(file, torn.line, "is not JSON");
    let value: unknown;
    try {
      value = parseExactJson(number === 1 ? text.trim() : text);
    } catch {
      torn = { text, line: number };
      return;
    }
    const parsed = schema.safeParse(value);
    if (!parsed.success)
      throw damaged(file, number, `is not ${kind.noun} (see its "${parsed.error.issues[0]?.path.join(".")}")`);
    yield { text, item: parsed.data, ended };
  }

  for await (const chunk of createReadStream(file, { encoding: "utf8" }) as AsyncIterable<string>) {
    const pieces = chunk.split("\n");
    const rest = pieces.pop() ?? "";
    for (const piece of pieces) {
      yield* take(pending + piece, true);
      pending = "";
    }
    pending += rest;
  }
  yield* take(pending, false);
  if (torn) yield { text: torn.text, ended: false };
}

function damaged(file: string, line: number, cause: string): InputError {
  return new InputError([
    { file, line, message: `${cause}. Delete this line; the run's own command then repeats that episode.` },
  ]);
}
