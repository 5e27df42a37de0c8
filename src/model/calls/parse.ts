import { type Attempt, malformed, type Offered } from "./attempt.js";
import { readJsonCall, readNamedCall, readPythonCall, readXmlCall, type Site } from "./forms.js";
import { type Cursor, take } from "./literal.js";

export interface Parsed {
  attempts: Attempt[];
  /** The reply is one `{"name", "arguments"}` object and nothing else, as prompted calls ask. */
  bare: boolean;
  /** What the model said before its first attempt. */
  prose: string;
}

// Every repetition in these patterns is bounded, so that finding the next opening costs a constant for each character.
const NAME = String.raw`[A-Za-z_][\w./-]{0,127}`;
const PYTHON_CALL = String.raw`(?:\w{1,32} = )?(?:print\()?(?<python>${NAME})\(`;
const OPENING = new RegExp(
  [
    String.raw`(?<marker><\|?tool_call>|<\|python_tag\|>|\[TOOL_CALLS\]|\[TOOL_REQUEST\]|<start_function_call>|\x60{3}tool_(?:code|call))`,
    String.raw`(?<closer><\/tool_call>|<tool_call\|>|\[END_TOOL_REQUEST\]|<end_function_call>)`,
    String.raw`(?<fence>\x60{3})`,
    String.raw`<function=(?<xml>[^<>\s]{1,128})>`,
    String.raw`\bcall:(?<gemma>${NAME})(?=\{)`,
    String.raw`(?<![\w./-])(?<mistral>${NAME})\[ARGS\]`,
    String.raw`(?<json>\{)(?=\s{0,64}["'“\w])`,
    String.raw`(?:^[ \t]{0,16}\x60?|(?<list>\[)\s{0,16})${PYTHON_CALL}`,
  ].join("|"),
  "gm",
);
/** Directly after a marker or another such call, a Python call need not begin a line. */
const NEXT_PYTHON_CALL = new RegExp(String.raw`\)?[,;]?\s{0,16}${PYTHON_CALL}`, "y");

/** Finds the calls in a reply's text, in one pass. It never throws, and never mends a name or an argument. */
export function parseCalls(reply: string, offered: Offered): Parsed {
  const text = reply.trim();
  const cursor: Cursor = { text, at: 0 };
  const attempts: Attempt[] = [];
  let first = text.length;
  let bare = false;
  let marker: { start: number; end: number; fenced: boolean; before: number } | undefined;
  let chained = false;
  let listed = false;

  /** A marker with no readable call behind it is a malformed attempt, not an answer. */
  const closeMarker = (end: number): void => {
    if (marker?.before === attempts.length) {
      attempts.push(malformed("", text.slice(marker.start, end), "no call can be read after its opening tag"));
    }
    marker = undefined;
  };

  for (;;) {
    const match: RegExpExecArray | undefined =
      (chained ? take(cursor, NEXT_PYTHON_CALL) : undefined) ?? take(cursor, OPENING);
    if (match === undefined) break;
    const start = match.index;
    const groups: Record<string, string | undefined> = match.groups ?? {};
    const before = attempts.length;

    if (groups.marker !== undefined) {
      if (marker !== undefined && text.slice(marker.end, start).trim() !== "") closeMarker(start);
      marker = { start, end: cursor.at, fenced: groups.marker.startsWith("`"), before: attempts.length };
      first = Math.min(first, start);
    } else if (groups.closer !== undefined) {
      // The opening tag is often missing, or was part of the prompt.
      marker ??= { start: 0, end: 0, fenced: false, before: 0 };
      closeMarker(cursor.at);
    } else if (groups.fence !== undefined) {
      if (marker?.fenced) closeMarker(cursor.at);
    } else {
      listed = groups.list !== undefined || (listed && chained);
      // A marker that is never closed vouches for its first call only; prose may follow.
      const announced = marker !== undefined && (marker.fenced || marker.before === before);
      for (const attempt of read({ cursor, start, offered, announced }, groups, listed)) attempts.push(attempt);
      if (attempts.length > before) first = Math.min(first, start);
      bare = groups.json !== undefined && start === 0 && cursor.at === text.length;
    }
    chained = groups.marker !== undefined || (groups.python !== undefined && attempts.length > before);
  }
  closeMarker(text.length);

  return {
    attempts,
    bare: bare && attempts.length === 1 && isAskedForm(text),
    prose: withoutWrapping(text.slice(0, first)),
  };
}

function read(site: Site, groups: Record<string, string | undefined>, listed: boolean): Attempt[] {
  if (groups.xml !== undefined) return readXmlCall(site, groups.xml);
  if (groups.gemma !== undefined) return readNamedCall(site, groups.gemma, "gemma");
  if (groups.mistral !== undefined) return readNamedCall(site, groups.mistral, "json");
  if (groups.python !== undefined) return readPythonCall(site, groups.python, listed);
  return readJsonCall(site);
}

function isAskedForm(text: string): boolean {
  return /^\{\s*"(?:name|arguments)"/.test(text) && !/^\{\s*"name"\s*:\s*"[^"]*"\s*,\s*"(?!arguments")/.test(text);
}

/** Drops the fence or bracket that opens the first call. */
function withoutWrapping(prose: string): string {
  const cut = Math.max(0, prose.length - 32);
  return (prose.slice(0, cut) + prose.slice(cut).replace(/(?:```\w*)?[\s[{]*$/, "")).trimEnd();
}
