import { type Attempt, isPlainWord, malformed, type Offered } from "./attempt.js";
import { readJsonCall, readPythonCall, type Site } from "./forms.js";
import { type Cursor, take } from "./literal.js";
import { CLOSER, special } from "./markup.js";
import { NAMED_FORMS, NEXT_PYTHON_CALL, OPENING } from "./openings.js";
import { unknownForm } from "./unknown-form.js";

export interface Parsed {
  attempts: Attempt[];
  /** The reply is one `{"name", "arguments"}` object and nothing else, as prompted calls ask. */
  bare: boolean;
  /** What the model said before its first attempt. */
  prose: string;
  /** The reply up to the end of its first attempt, with whatever closes that. */
  throughFirst: string;
}

/** What closes a call without being part of it. */
const CLOSING = new RegExp(
  String.raw`(?:\s{0,16}(?:${CLOSER}|${special("call")}|[\])}]|\x60{3}(?!\w)))*(?:\x60(?!\x60))?`,
  "y",
);

const DEFINITION = /^[ \t]{0,16}(?:async )?(?:def|function|func|fn) (\w{1,64})\(/gm;

const WRAPPING =
  /(?:```\w*|>>>|functools|(?:^[\w.-]+(?=<\|content_invoke))?(?:<\|\w+\|>\s*(?:function call|\w+ ?)?)+(?:to=\S+|tools<\|sep\|>)?|(?:assistant)?commentary)?[\s[{]*$/;

/** Finds the calls in a reply's text, in one pass. It never throws, and never mends a name or an argument. */
export function parseCalls(reply: string, tools: Offered): Parsed {
  const text = reply.trim();
  const offered = withoutDefined(tools, text);
  const cursor: Cursor = { text, at: 0 };
  const attempts: Attempt[] = [];
  let first = text.length;
  let firstEnd: number | undefined;
  let bare = false;
  let marker: { start: number; end: number; fenced: boolean; before: number } | undefined;
  let chained = false;
  let listed = false;

  /** A marker with no readable call behind it is a malformed attempt, not an answer. */
  const closeMarker = (end: number): void => {
    if (marker?.before === attempts.length) {
      attempts.push(malformed("", text.slice(marker.start, end), "no call can be read after its opening tag"));
      firstEnd ??= end;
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
    } else if (groups.mention === undefined) {
      listed = groups.list !== undefined || (listed && chained);
      // A marker that is never closed vouches for its first call only; prose may follow.
      const announced = marker !== undefined && (marker.fenced || marker.before === before);
      const afterMarker =
        marker !== undefined && start - marker.end <= 16 && text.slice(marker.end, start).trim() === "";
      const site = { cursor, start, offered, announced, afterMarker };
      for (const attempt of read(site, groups, listed)) attempts.push(attempt);
      if (attempts.length > before) {
        first = Math.min(first, start);
        firstEnd ??= cursor.at + (take({ ...cursor }, CLOSING)?.[0].length ?? 0);
      }
      bare = groups.json !== undefined && start === 0 && cursor.at === text.length;
    }
    chained = groups.marker !== undefined || (groups.python !== undefined && attempts.length > before);
  }
  closeMarker(text.length);
  const unknown = attempts.length === 0 ? unknownForm(text, offered) : undefined;
  if (unknown !== undefined) return { attempts: [unknown], bare: false, prose: "", throughFirst: text };

  return {
    attempts,
    bare: bare && attempts.length === 1 && isAskedForm(text),
    prose: withoutWrapping(text.slice(0, first)),
    throughFirst: text.slice(0, firstEnd).trimEnd(),
  };
}

/** Code in an answer that defines its own `add` goes on to call that, and not the tool. */
function withoutDefined(offered: Offered, text: string): Offered {
  const defined = new Set([...text.matchAll(DEFINITION)].map(([, name = ""]) => name).filter(isPlainWord));
  return defined.size === 0 ? offered : new Map([...offered].filter(([name]) => !defined.has(name)));
}

function read(site: Site, groups: Record<string, string | undefined>, listed: boolean): Attempt[] {
  if (groups.json !== undefined) return readJsonCall(site);
  if (groups.python !== undefined) return readPythonCall(site, groups.python, listed);
  return NAMED_FORMS.flatMap((form, index) => {
    const name = groups[`name${index}`];
    return name === undefined ? [] : form.read(site, name);
  });
}

function isAskedForm(text: string): boolean {
  return /^\{\s*"(?:name|arguments)"/.test(text) && !/^\{\s*"name"\s*:\s*"[^"]*"\s*,\s*"(?!arguments")/.test(text);
}

/** Drops the fence, bracket or message header that opens the first call. */
function withoutWrapping(prose: string): string {
  const cut = Math.max(0, prose.length - 96);
  return (prose.slice(0, cut) + prose.slice(cut).replace(WRAPPING, "")).trimEnd();
}
