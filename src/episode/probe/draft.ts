import { parseExactJson } from "../../base/json.js";

/** A JSON value that may still be being written. `last` is the unfinished part, once that has begun. */
export type Draft =
  | { kind: "whole"; value: unknown }
  | { kind: "string"; text: string }
  | { kind: "scalar"; text: string }
  | { kind: "array"; items: unknown[]; last?: Draft }
  | { kind: "object"; entries: Map<string, unknown>; key?: string; last?: Draft };

const STRING = /"((?:[^"\\]|\\u[0-9a-fA-F]{4}|\\[^u])*)("?)/y;
const SCALAR = /[^\s,\]}]*/y;
const SEPARATORS = /[\s,:]*/y;

/** Reads the start of some valid JSON text. Undefined before its value begins. */
export function draftOf(text: string): Draft | undefined {
  let at = 0;
  function take(pattern: RegExp): string[] {
    pattern.lastIndex = at;
    const found = pattern.exec(text) as string[];
    at = pattern.lastIndex;
    return found;
  }

  function closes(bracket: string): boolean {
    take(SEPARATORS);
    if (text[at] !== bracket) return false;
    at++;
    return true;
  }

  function value(): Draft | undefined {
    take(SEPARATORS);
    if (at === text.length) return undefined;
    if (text[at] === "[") return array();
    if (text[at] === "{") return object();
    if (text[at] === '"') {
      const [, body, closed] = take(STRING);
      const written: string = JSON.parse(`"${body}"`);
      return closed ? { kind: "whole", value: written } : { kind: "string", text: written };
    }
    const [word = ""] = take(SCALAR);
    const mayGoOn = at === text.length && !["true", "false", "null"].includes(word);
    return mayGoOn ? { kind: "scalar", text: word } : { kind: "whole", value: parseExactJson(word) };
  }

  function array(): Draft {
    const items: unknown[] = [];
    for (at++; !closes("]"); ) {
      const last = value();
      if (last?.kind !== "whole") return { kind: "array", items, last };
      items.push(last.value);
    }
    return { kind: "whole", value: items };
  }

  function object(): Draft {
    const entries = new Map<string, unknown>();
    for (at++; !closes("}"); ) {
      const name = value();
      if (name?.kind !== "whole") return { kind: "object", entries };
      const key = name.value as string;
      const last = value();
      if (last?.kind !== "whole") return { kind: "object", entries, key, last };
      entries.set(key, last.value);
    }
    return { kind: "whole", value: Object.fromEntries(entries) };
  }

  return value();
}

/** One member of an object, as far as it has been written. */
export function memberOf(draft: Draft | undefined, key: string): Draft | undefined {
  if (draft?.kind === "whole") {
    return { kind: "whole", value: new Map(Object.entries(draft.value as object)).get(key) };
  }
  if (draft?.kind !== "object") return undefined;
  if (draft.key === key) return draft.last;
  return draft.entries.has(key) ? { kind: "whole", value: draft.entries.get(key) } : undefined;
}

/** Whether the text stops inside a string that is a value, not a key. */
export function endsInString(draft: Draft | undefined): boolean {
  return draft !== undefined && (draft.kind === "string" || ("last" in draft && endsInString(draft.last)));
}
