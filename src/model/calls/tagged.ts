import { type Attempt, malformed } from "./attempt.js";
import { readNamedCall, type Site, written } from "./forms.js";
import { readWhole, take } from "./literal.js";
import { CLOSER, closingTag, GAP, openingTag, special } from "./markup.js";
import { readingsOf, typedArguments, type Untyped } from "./typed.js";

/** How a family writes a call's arguments, each between tags. */
interface Syntax {
  /** Up to a value. It captures `key`, and any `attributes`. */
  parameter: RegExp;
  /** Finds a value's closing tag (`closed`), or else a tag which shows that it has none. */
  valueEnd: RegExp;
  callEnd: RegExp;
}

function syntax(parameter: string, valueEnd: string, callEnd: string, tooFar = callEnd): Syntax {
  return {
    parameter: new RegExp(String.raw`\s*${parameter}`, "y"),
    valueEnd: new RegExp(`(?<closed>${valueEnd})|${tooFar}`, "g"),
    callEnd: new RegExp(String.raw`\s*(?:${callEnd})`, "y"),
  };
}

const KEY = String.raw`(?<key>[^<>"\n]{1,128})`;
const ATTRIBUTES = "(?<attributes>[^<>]{0,64})";
const SEPARATOR = special("sep");
const [KEY_TAG, TYPE_TAG, VALUE_TAG] = ["(?:arg|param)_key", "arg_type", "(?:arg|param)_value"] as const;

/** `<function=find_book><parameter=title>Emma</parameter></function>`: Qwen3-Coder, Seed, Nemotron. */
export const FUNCTION_TAGS = syntax(
  `<param(?:eter)?=${KEY}>`,
  `</parameter>|</param>(?=${GAP}<(?:param=|/function>))`,
  "</function>",
  "<parameter=|</?function[=>]",
);

/** `<invoke name="find_book"><parameter name="title">Emma</parameter></invoke>`: DeepSeek, MiniMax, Step, MiniCPM. */
export const INVOKE_TAGS = syntax(
  openingTag("parameter|param|argument", ` name=(?<quote>["']?)(?<key>[^<>"'\\n]{1,128})\\k<quote>${ATTRIBUTES}`),
  closingTag("parameter|param|argument"),
  closingTag("invoke|function|(?:tool|function)_call"),
  `${closingTag("invoke")}|${openingTag("parameter", " name=[^<>]{1,200}")}`,
);

/** `find_book<arg_key>title</arg_key><arg_value>Emma</arg_value>`: GLM, Hunyuan, LongCat. */
export const KEY_VALUE_TAGS = syntax(
  `${openingTag(KEY_TAG)}${KEY}${closingTag(KEY_TAG)}${GAP}` +
    `(?:${openingTag(TYPE_TAG)}[^<]{0,64}${closingTag(TYPE_TAG)}${GAP})?${openingTag(VALUE_TAG)}`,
  closingTag(VALUE_TAG),
  `(?=${CLOSER})|$`,
  openingTag(KEY_TAG),
);

/** Kimi K3 builds its tags from special tokens. */
export const TOKEN_TAGS = syntax(
  `${special("open")}argument key="${KEY}"${ATTRIBUTES}${SEPARATOR}`,
  `${special("close")}argument${SEPARATOR}`,
  `${special("close")}call${SEPARATOR}`,
);

/** Reads from after a call's name to its end. Some families also write one JSON object there. */
export function readTaggedCall(site: Site, name: string, { parameter, valueEnd, callEnd }: Syntax): Attempt[] {
  const { cursor, offered } = site;
  if (take(cursor, /\s*(?=\{)/y)) {
    const attempts = readNamedCall(site, name);
    take(cursor, callEnd);
    return attempts;
  }
  const given: Untyped[] = [];
  for (let tag = take(cursor, parameter); tag !== undefined; tag = take(cursor, parameter)) {
    const { key = "", attributes = "" } = tag.groups ?? {};
    const from = cursor.at;
    const end = take(cursor, valueEnd);
    if (end?.groups?.closed === undefined) {
      cursor.at = end?.index ?? cursor.text.length;
      return [malformed(name, written(site), "a parameter is not closed")];
    }
    given.push({ key, readings: readingsIn(cursor.text.slice(from, end.index), attributes) });
  }
  if (!take(cursor, callEnd)) return [malformed(name, written(site), "it does not end with its closing tag")];
  return [{ name, arguments: typedArguments(given, offered.get(name)?.inputSchema) }];
}

/** Where the tag says whether its value is a string, the choice was the model's. */
function readingsIn(text: string, attributes: string): unknown[] {
  if (/\b(?:string="true"|type="string")/.test(attributes)) return [text];
  const stated = /\b(?:string|type)="/.test(attributes) ? readWhole(text) : undefined;
  if (stated !== undefined) return [stated];
  if (text.startsWith("<![CDATA[") && text.endsWith("]]>")) return readingsOf(text.slice("<![CDATA[".length, -3));
  return readingsOf(text.replace(/^\r?\n|\r?\n$/g, ""));
}
