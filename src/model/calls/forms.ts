import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { type Attempt, attemptsIn, malformed, type Offered, withArguments } from "./attempt.js";
import { type Cursor, eat, readPairs, readValue, readWhole, take } from "./literal.js";

/** Where a candidate call begins. Each reader below starts with the cursor just after the candidate's opening. */
export interface Site {
  cursor: Cursor;
  start: number;
  offered: Offered;
  /** A marker such as `<tool_call>` came before, so this cannot be part of a plain answer. */
  announced: boolean;
}

/** How far past a syntax error to look for signs that broken JSON was meant as a call. */
const LOOKAHEAD = 160;
const NAME_PAIR = /\b(?:name|tool|tool_name|function)["'”]?\s{0,8}:\s{0,8}["'“]?([\w./-]{1,128})/;
const ARGUMENTS_KEY = /\barguments["'”]?\s{0,8}:|["'](?:parameters|args)["']\s{0,8}:\s{0,8}\{/;
const BRACKET_OR_END = /[{}()]|```|<\/tool_call>|<tool_call[|>]|<end_function_call>|\[END_TOOL_REQUEST\]/g;
const KEYWORD = /([A-Za-z_][\w-]*)\s*=/y;
const AFTER_PYTHON_CALL = /[ \t]*(?:[,;)\]`<#\r\n]|\.?$)/y;
const MORE_OF_A_SENTENCE = / [a-z]/y;
/** A line that opens with a bare name, or ReAct's two lines, up to where arguments would begin. */
const NAME_BEFORE = /\n(?:[ \t`]{0,8}([\w./-]{1,128})|Action: ?([\w./-]{1,128})\s{1,4}Action Input:)[ \t]{0,4}$/;
const PARAMETER = /\s*<parameter=([^<>\n]{1,128})>/y;
const PARAMETER_END = /<\/parameter>|<parameter=|<\/?function[=>]/g;

function written({ cursor, start }: Site): string {
  return cursor.text.slice(start, cursor.at);
}

/** Skips the rest of a broken call, so that nothing inside it is taken for another. */
function broken(site: Site, name: string, reason: string): Attempt[] {
  const { cursor } = site;
  const step = (token: string): number => ("{(".includes(token) ? 1 : "})".includes(token) ? -1 : 0);
  let open = (written(site).match(/[{}()]/g) ?? []).reduce((sum, token) => sum + step(token), 0);
  while (open > 0) {
    BRACKET_OR_END.lastIndex = cursor.at;
    const match = BRACKET_OR_END.exec(cursor.text);
    if (match === null || match[0].length > 1) {
      cursor.at = match?.index ?? cursor.text.length;
      break;
    }
    cursor.at = match.index + 1;
    open += step(match[0]);
  }
  return [malformed(name, written(site), reason)];
}

/** `{"name": …, "arguments": …}` */
export function readJsonCall(site: Site): Attempt[] {
  const { cursor, start, offered, announced } = site;
  cursor.at = start;
  const value = readValue(cursor, "json");
  if (isRecord(value)) {
    const attempts = attemptsIn(value, written(site), offered, announced);
    return attempts.length > 0 ? attempts : argumentsAfterName(site);
  }

  // The lookahead ends at a later object, which may be a sound call of its own.
  const after = cursor.text.slice(cursor.at, cursor.at + LOOKAHEAD);
  const head = written(site) + after.slice(0, after.indexOf("{") + 1 || undefined);
  const name = NAME_PAIR.exec(head)?.[1];
  const meant = announced || (name !== undefined && (offered.has(name) || ARGUMENTS_KEY.test(head)));
  return meant ? broken(site, name ?? "", "it is not valid JSON") : [];
}

/** `find_book {"title":"Emma"}` is no model's form of a call, but it is no answer either. */
function argumentsAfterName(site: Site): Attempt[] {
  const { cursor, start, offered } = site;
  const before = start > LOOKAHEAD ? cursor.text.slice(start - LOOKAHEAD, start) : `\n${cursor.text.slice(0, start)}`;
  const [opening = "", bare, name = bare ?? ""] = NAME_BEFORE.exec(before) ?? [];
  return offered.has(name)
    ? [malformed(name, opening.trimStart() + written(site), 'it has no "name" and "arguments"')]
    : [];
}

/** `find_book(title="Emma")`. `listed` is for one inside square brackets. */
export function readPythonCall(site: Site, name: string, listed: boolean): Attempt[] {
  const { cursor, start, offered, announced } = site;
  const known = announced || offered.has(name);
  const key = (): string | undefined => take(cursor, KEYWORD)?.[1];
  const args = readPairs(cursor, "python", ")", key, () => readValue(cursor, "python", 1));
  if (args === undefined) {
    const attempts = known ? broken(site, name, "its arguments are not keywords with plain values") : [];
    return announced || !take({ ...cursor }, MORE_OF_A_SENTENCE) ? attempts : [];
  }

  // Followed by more of a sentence, it is only mentioned. An invented name must be unmistakably called.
  const ends = take({ ...cursor }, AFTER_PYTHON_CALL) !== undefined;
  const alone = start === 0 && cursor.at === cursor.text.length;
  return announced || (ends && (known || listed || alone)) ? [{ name, arguments: args }] : [];
}

/** `call:find_book{title:<escape>Emma<escape>}` and `find_book[ARGS]{"title":"Emma"}`, from their opening brace. */
export function readNamedCall(site: Site, name: string, dialect: "json" | "gemma"): Attempt[] {
  const args = readValue(site.cursor, dialect);
  if (args === undefined) return broken(site, name, "its arguments cannot be read");
  return [withArguments(name, args, written(site))];
}

/** `<function=find_book><parameter=title>Emma</parameter></function>`, or JSON between the same tags. */
export function readXmlCall(site: Site, name: string): Attempt[] {
  const { cursor, offered } = site;
  if (take(cursor, /\s*(?=\{)/y)) return readNamedCall(site, name, "json");
  const properties = offered.get(name)?.inputSchema.properties;
  const pairs: [string, unknown][] = [];
  for (let key = take(cursor, PARAMETER)?.[1]; key !== undefined; key = take(cursor, PARAMETER)?.[1]) {
    const from = cursor.at;
    PARAMETER_END.lastIndex = from;
    cursor.at = PARAMETER_END.exec(cursor.text)?.index ?? cursor.text.length;
    const text = cursor.text.slice(from, cursor.at).replace(/^\r?\n|\r?\n$/g, "");
    if (!eat(cursor, "</parameter>")) return [malformed(name, written(site), "a parameter is not closed")];
    pairs.push([key, typed(text, isRecord(properties) ? properties[key] : undefined)]);
  }
  if (!eat(cursor, "</function>")) return [malformed(name, written(site), "it does not end with </function>")];
  return [{ name, arguments: Object.fromEntries(pairs) }];
}

/** This form has no types of its own, so text stays text wherever the schema allows it. */
function typed(text: string, schema: unknown): unknown {
  const options = isRecord(schema) ? [schema, schema.anyOf, schema.oneOf].flat().filter(isRecord) : [];
  const types = options.flatMap(typesOf);
  if (types.includes("null") && text === "null") return null;
  if (types.includes("string") || (types.length === 0 && !options.some((option) => "$ref" in option))) return text;
  const value = readWhole(/^(?:True|False)$/.test(text) ? text.toLowerCase() : text);
  return value === undefined ? text : value;
}

function typesOf(schema: JsonObject): unknown[] {
  if (schema.type !== undefined) return [schema.type].flat();
  return Array.isArray(schema.enum) ? schema.enum.map((item) => typeof item) : [];
}
