import { existsSync } from "node:fs";
import { isMap, isSeq, parseAllDocuments, visit, Document as YamlDocument } from "yaml";
import { writeAtomically } from "../../base/atomic-write.js";
import { collectProblems, InputError, messageOf } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { parseDocuments, readText } from "../../base/input/documents.js";
import { withBigInts } from "../../base/json.js";
import { MATCHER_KEYS, type Matcher, parseTask, type Task } from "../../scenario/task.js";
import type { JsonObject } from "../../tools/mcp/types.js";

export interface CallEntry {
  tool: string | string[];
  arguments?: Record<string, Matcher>;
}

/** A task as a file holds it. */
export interface TaskEntry {
  name: string;
  paraphrase_of?: string;
  placeholder?: boolean;
  written_by?: string;
  system?: string;
  history?: JsonObject[];
  prompt: string;
  expect: {
    first?: string[];
    calls?: CallEntry[];
    ordered?: boolean;
    max_calls?: number;
    never?: string[];
    answer?: Matcher;
  };
}

export interface TaskFile {
  tasks(): Task[];
  /** Writes at once. What the file already holds stays as it was typed, but for the tasks named in `remove`. */
  save(add: TaskEntry[], remove?: string[]): void;
}

/** `header` opens a new file, as a comment. */
export function openTaskFile(file: string, header: string): TaskFile {
  // Read afresh each time, since its owner may edit it while a model is writing.
  const read = (): string => (existsSync(file) ? readText(file) : "");
  const tasksIn = (text: string): Task[] => collectProblems(parseDocuments(text, file), parseTask);
  let last: { text: string; tasks: Task[] } | undefined;

  function edited(text: string, add: TaskEntry[], remove: string[]): string {
    if (!/\.json$/i.test(file)) {
      const opening = text.trim() === "" ? `${header.replace(/^/gm, "# ")}\n` : text;
      return withTasks(withoutTasks(opening, remove), add);
    }
    const kept = tasksIn(text).filter(({ name }) => !remove.includes(name));
    return `${JSON.stringify([...kept.map(({ document }) => document.value), ...add.map(written)], null, 2)}\n`;
  }

  return {
    tasks() {
      const text = read();
      if (last?.text !== text) last = { text, tasks: tasksIn(text) };
      return last.tasks;
    },
    save(add, remove = []) {
      const text = edited(read(), add, remove);
      last = { text, tasks: tasksIn(text) };
      try {
        writeAtomically(file, text);
      } catch (error) {
        throw new InputError([{ file, message: `cannot be written: ${messageOf(error)}` }]);
      }
    },
  };
}

/** Throws an `InputError` for an entry that no file could hold. */
export function taskOf(entry: TaskEntry): Task {
  return parseTask({ file: "", value: written(entry), lineOf: () => undefined });
}

export function freeName(wanted: string, taken: Set<string>): string {
  const stem = wanted.normalize();
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`;
  return name;
}

function written(entry: TaskEntry): unknown {
  const calls = entry.expect.calls?.map(({ tool, arguments: matchers = {} }) => ({
    tool,
    arguments: Object.keys(matchers).length > 0 ? shortened(matchers) : undefined,
  }));
  return definedOnly({ ...entry, expect: { ...entry.expect, calls } });
}

function definedOnly(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(definedOnly);
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, definedOnly(item)]));
}

/** `{ equals: 3 }` is written `3`, unless the value could be taken for a matcher. */
function shortened(matchers: Record<string, Matcher>): JsonObject {
  const short = (matcher: Matcher): unknown => {
    const { equals, some, has } = matcher;
    const isAlone = Object.values(matcher).filter((test) => test !== undefined).length === 1;
    const isAmbiguous = isRecord(equals) && MATCHER_KEYS.some((key) => key in equals);
    if (equals !== undefined && equals !== null && isAlone && !isAmbiguous) return equals;
    return { ...matcher, some: some && short(some), has: has && shortened(has) };
  };
  return Object.fromEntries(Object.entries(matchers).map(([key, matcher]) => [key, short(matcher)]));
}

function withoutTasks(text: string, names: string[]): string {
  if (names.length === 0) return text;
  const nodes = parseAllDocuments(text).flatMap(({ contents }) => (isSeq(contents) ? contents.items : [contents]));
  return nodes.reduceRight((rest, node) => {
    if (!isMap(node) || !names.includes(String(node.get("name")).trim().normalize())) return rest;
    const [start, end] = node.range;
    const before = rest.slice(0, start).replace(/(?<=^|\n) *-\s+$/, "");
    return before + rest.slice(end).replace(/^\s*,|^\n+/, "");
  }, text);
}

function withTasks(text: string, entries: TaskEntry[]): string {
  if (entries.length === 0) return text;
  const contents = parseAllDocuments(text).at(-1)?.contents;
  const isOpenList = isSeq(contents) && !contents.flow && /^$|\n$/.test(text.slice(0, contents.range[0]));
  const joint = !contents || (isOpenList && !/^\.\.\./m.test(text)) ? "" : "---\n";
  return `${text.replace(/\n*$/, "\n")}\n${joint}${entries.map(listItem).join("\n")}`;
}

function listItem(entry: TaskEntry): string {
  const document = new YamlDocument([withBigInts(written(entry))], { aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, pair) {
      const isShort = ["arguments", "first", "never", "tool", "answer"].includes(String(pair.key));
      if (isShort && (isMap(pair.value) || isSeq(pair.value))) pair.value.flow = true;
    },
  });
  return document.toString({ lineWidth: 0 });
}
