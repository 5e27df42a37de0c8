import type { Attempt } from "./attempt.js";
import { readElementCall } from "./elements.js";
import { readAddressedCall, readAfterBareName, readGemmaCall, readNamedCall, type Site } from "./forms.js";
import { CLOSER, GAP, MARKER, MENTION, NAME, NAMESPACE, openingTag, special, WORD_START } from "./markup.js";
import { FUNCTION_TAGS, INVOKE_TAGS, KEY_VALUE_TAGS, readTaggedCall, TOKEN_TAGS } from "./tagged.js";

/** A form that names its tool before its arguments. `opening` has `@` where the name stands. */
interface NamedForm {
  opening: string;
  read(site: Site, name: string): Attempt[];
}

const TOOL_SEPARATOR = special("tool[_▁]sep");
const HUNYUAN_SEPARATOR = `(?:${openingTag("tool_sep")})?`;
const KIMI_ARGUMENTS = special("tool_call_argument_begin");

const named = (opening: string): NamedForm => ({ opening, read: readNamedCall });
const tagged = (opening: string, syntax: typeof FUNCTION_TAGS): NamedForm => ({
  opening,
  read: (site, name) => readTaggedCall(site, name, syntax),
});

/** Where two begin at one place, the first is taken. */
export const NAMED_FORMS: NamedForm[] = [
  { opening: `${NAMESPACE}<invoke name="@">`, read: readElementCall },
  tagged('<function="?@"?>', FUNCTION_TAGS),
  tagged(openingTag("invoke|function|(?:tool|function)_call", ` name=["']?@["']? ?`), INVOKE_TAGS),
  tagged(`${special("open")}call tool="@"[^<>]{0,64}${special("sep")}`, TOKEN_TAGS),
  tagged(`${WORD_START}@${HUNYUAN_SEPARATOR}(?=${GAP}${openingTag("(?:arg|param)_key")})`, KEY_VALUE_TAGS),
  // The same with no arguments. Only the tags on both sides tell it from a word.
  {
    opening: `${WORD_START}@${HUNYUAN_SEPARATOR}(?=${GAP}</[^<>]{0,20}tool_call[:>])`,
    read: (site, name) => (site.afterMarker ? readTaggedCall(site, name, KEY_VALUE_TAGS) : []),
  },
  { opening: String.raw`\bcall:(?:default_api:)?@(?=\{)`, read: readGemmaCall },
  // gpt-oss
  {
    opening: String.raw`(?<![?&])to=(?:functions\.|(?<=(?:assistant|commentary|analysis) to=)|(?=${NAME} ?<\|))@`,
    read: readAddressedCall,
  },
  // Mistral
  named(String.raw`${WORD_START}@(?:\[CALL_ID\]\w{1,64})?\[ARGS\]`),
  // DeepSeek V3 and R1, then V3.1
  named(String.raw`function${TOOL_SEPARATOR}@${GAP}(?:\x60{3}(?:json)?)?`),
  named(`${WORD_START}@${TOOL_SEPARATOR}(?!<)`),
  // Kimi K2
  named(String.raw`${WORD_START}functions\.@:\d{1,8}${GAP}(?:${KIMI_ARGUMENTS}|(?=\{))`),
  named(String.raw`${WORD_START}(?:functions\.)?@(?::\d{1,8})?${GAP}${KIMI_ARGUMENTS}`),
  // Solar
  named(`${special("tool_call:name")}@${special("tool_call:args")}`),
  { opening: String.raw`${WORD_START}@(?=(?:\r?\n(?:\x60{3}json\s{1,4})?)?\{)`, read: readAfterBareName },
];

const PYTHON_CALL = String.raw`(?:\w{1,32} = )?(?:print\()?(?<python>${NAME})\(`;

/** Finds the next place where a call, or its wrapping, may begin. The name of `NAMED_FORMS[n]` is in group `name{n}`. */
export const OPENING = new RegExp(
  [
    `(?<mention>${MENTION})`,
    `(?<marker>${MARKER})`,
    `(?<closer>${CLOSER})`,
    String.raw`(?<fence>\x60{3})`,
    ...NAMED_FORMS.map(({ opening }, index) =>
      opening.replace("@", `(?<name${index}>${opening.startsWith("<") ? `[^<>"'\\n]{1,128}` : NAME})`),
    ),
    String.raw`(?<json>\{)(?=\s{0,64}["'“\w])`,
    String.raw`(?:^[ \t]{0,16}\x60?|(?<list>\[)${GAP})${PYTHON_CALL}`,
  ].join("|"),
  "gm",
);

/** Directly after a marker or another such call, a Python call need not begin a line. */
export const NEXT_PYTHON_CALL = new RegExp(String.raw`\)?[,;]?${GAP}${PYTHON_CALL}`, "y");
