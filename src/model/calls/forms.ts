import { isRecord } from "../../base/input/conform.js";
import {
  type Attempt,
  attemptsIn,
  hasParameter,
  isPlainWord,
  malformed,
  type Offered,
  withArguments,
} from "./attempt.js";
import { type Cursor, eat, readKey, readPairs, readValue, take } from "./literal.js";
import { CLOSER, GAP, MARKER, special } from "./markup.js";
import { typedArguments } from "./typed.js";

/** Where a candidate call begins. Each reader below starts with the cursor just after the candidate's opening. */
export interface Site {
  cursor: Cursor;
  start: number;
  offered: Offered;
  /** A marker such as `<tool_call>` came before, so this cannot be part of a plain answer. */
  announced: boolean;
  /** Nothing but white space lies between that marker and this. */
  afterMarker: boolean;
}

/** How far past a syntax error to look for signs that broken JSON was meant as a call. */
const LOOKAHEAD = 160;
const NAME_PAIR = /\b(?:name|tool|tool_name|function)["'”]?\s{0,8}:\s{0,8}["'“]?([\w./-]{1,128})/;
const ARGUMENTS_KEY = /\barguments["'”]?\s{0,8}:|["'](?:parameters|args)["']\s{0,8}:\s{0,8}\{/;
const BRACKET_OR_END = new RegExp(`[{}()]|\\x60{3}|${CLOSER}`, "g");
const KEYWORD = /([A-Za-z_][\w-]*)\s*=/y;
const AFTER_PYTHON_CALL = /[ \t]*(?:[,;)\]`<#\r\n]|\.?$)/y;
const MORE_OF_A_SENTENCE = / [a-z]/y;
/** Parameters with no values, and then a description; or with their types. */
const SIGNATURE =
  /(\w{1,64})(?:\??: ?(?:str(?:ing)?|int(?:eger)?|number|bool(?:ean)?)\b[^()\n]{0,200}\)|(?:\??, ?\w{1,64}){0,16}\??\)(?=[\x60:]| [-–—]|\]\())/y;
const QUOTING = /\b(?:for (?:example|instance)|e\.g\.|such as|looks? like|I (?:called|used|ran|sent))[,:]? \x60?$/i;
const SENTENCE_GOES_ON = /\x60?[,.]? [A-Za-z]/y;
/** What Gemini, OpenAI's models and Llama 3 write around a tool's name in code. */
const AROUND_NAME = /^(?:default_api|functions)\.|\.call$/;
/** A line that opens with a bare name, or ReAct's two lines, up to where arguments would begin. */
const NAME_BEFORE = /\n(?:[ \t`]{0,8}([\w./-]{1,128})|Action: ?([\w./-]{1,128})\s{1,4}Action Input:)[ \t]{0,4}$/;
const NO_ARGUMENTS = new RegExp(`${GAP}(?=${CLOSER}|${special("call")})`, "y");
const REST_OF_HEADER = new RegExp(
  `(?:${GAP}(?:${special("channel|constrain")}|commentary|analysis|json|code)){0,6}${GAP}(?:${special("message")})?`,
  "y",
);
const TAGGED_BODY = new RegExp(`${GAP}(?:${MARKER})`, "y");

export function written({ cursor, start }: Site): string {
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
    const quoted = QUOTING.test(cursor.text.slice(Math.max(0, start - 24), start));
    if (quoted && !announced && take({ ...cursor }, SENTENCE_GOES_ON)) return [];
    // Apertus lists its calls as `[{"find_book": {…}}]`.
    const [name = "", ...more] = Object.keys(value);
    const listed = /[[,]\s*$/.test(cursor.text.slice(Math.max(0, start - 16), start));
    const keyed = listed && more.length === 0 && isRecord(value[name]);
    if (keyed && offered.has(name)) return [withArguments(name, value[name], written(site))];
    const attempts = attemptsIn(value, written(site), offered, announced);
    if (attempts.length > 0) return attempts;
    return keyed && announced ? [withArguments(name, value[name], written(site))] : argumentsAfterName(site);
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
export function readPythonCall(site: Site, callee: string, listed: boolean): Attempt[] {
  const { cursor, start, offered, announced } = site;
  const name = offered.has(callee) ? callee : callee.replace(AROUND_NAME, "");
  if (!announced && hasParameter(offered.get(name), take({ ...cursor }, SIGNATURE)?.[1] ?? "")) return [];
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

/** Arguments as one JSON object, after a name that its markup vouches for: `find_book[ARGS]{"title":"Emma"}`. */
export function readNamedCall(site: Site, name: string): Attempt[] {
  if (take(site.cursor, NO_ARGUMENTS)) return [{ name, arguments: {} }];
  const args = readValue(site.cursor, "json");
  if (args === undefined) return broken(site, name, "its arguments cannot be read");
  return [withArguments(name, args, written(site))];
}

/** gpt-oss addresses a message to the tool: `to=functions.find_book <|constrain|>json<|message|>{"title":"Emma"}`. */
export function readAddressedCall(site: Site, recipient: string): Attempt[] {
  const { cursor, offered } = site;
  // Without special tokens, the rest of the header runs into the name.
  const shorter = recipient.replace(/(?:commentary|analysis)?(?:json)?$/, "");
  const name = !offered.has(recipient) && offered.has(shorter) ? shorter : recipient;
  take(cursor, REST_OF_HEADER);
  if (take({ ...cursor }, TAGGED_BODY)) return [];
  return offered.has(name) ? readNamedCall(site, name) : readUnlessWholeCall(site, name, () => true);
}

/**
 * `find_book{"title":"Emma"}` is what is left of Mistral's and DeepSeek's forms without their special tokens.
 * GLM-4 and Functionary put the name on a line of its own.
 */
export function readAfterBareName(site: Site, word: string): Attempt[] {
  const { cursor, start, offered, afterMarker } = site;
  const name = offered.has(word) ? word : word.replace(/^function(?=.)/, "");
  const joined = cursor.text[cursor.at] === "{";
  const beginsLine = /(?:^|\n|>>>)$/.test(cursor.text.slice(Math.max(0, start - 3), start));
  if (!(offered.has(name) ? joined || beginsLine || afterMarker : joined && afterMarker)) return [];
  cursor.at = cursor.text.indexOf("{", cursor.at);
  if (!afterMarker && isPlainWord(name) && !take({ ...cursor }, /\{\s{0,64}["'}]/y)) return [];
  return readUnlessWholeCall(site, name, (inner) => inner === name || !offered.has(name));
}

/** A name may be only a heading, over an object that is the whole call. */
function readUnlessWholeCall(site: Site, name: string, isHeadingOf: (inner: string) => boolean): Attempt[] {
  const [attempt] = readNamedCall(site, name) as [Attempt];
  const [inner] = attemptsIn(attempt.arguments, written(site), site.offered, false);
  return [inner !== undefined && inner.malformed === undefined && isHeadingOf(inner.name) ? inner : attempt];
}

/** `call:find_book{title:<escape>Emma<escape>}`, from its opening brace. */
export function readGemmaCall(site: Site, name: string): Attempt[] {
  const { cursor, offered } = site;
  eat(cursor, "{");
  const readings = (): unknown[] | undefined => {
    const from = cursor.at;
    const value = readValue(cursor, "gemma", 1);
    if (value === undefined) return undefined;
    return typeof value === "string" || isRecord(value) || Array.isArray(value)
      ? [value]
      : [value, cursor.text.slice(from, cursor.at).trim()];
  };
  const pairs = readPairs(cursor, "gemma", "}", () => readKey(cursor, "gemma"), readings);
  if (pairs === undefined) {
    const attempts = broken(site, name, "its arguments cannot be read");
    return site.announced || offered.has(name) || !isPlainWord(name) ? attempts : [];
  }
  // Once a server has stripped the string tokens, `2025` may have been either type.
  const kept = /<escape>|<ctrl46>|"/.test(written(site)) ? 1 : 2;
  const given = Object.entries(pairs).map(([key, all]) => ({ key, readings: (all as unknown[]).slice(0, kept) }));
  return [{ name, arguments: typedArguments(given, offered.get(name)?.inputSchema) }];
}
