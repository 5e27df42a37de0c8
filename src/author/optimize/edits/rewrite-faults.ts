import { wordsOf } from "../../../base/words.js";
import type { OfferedTool } from "../../../tools/mcp/types.js";
import { argumentsOf } from "../../inspect/arguments.js";
import { wordSet } from "../../inspect/words.js";
import type { Design } from "../design.js";
import { passagesOf } from "../passages.js";

const WORDS = { least: 2, most: 60 };
const COPIED_WORDS = 6;
const TOOL_NAME = /^[A-Za-z][\w.-]{0,63}$/;
const BOAST =
  /\b(?:always (?:use|call|choose|prefer|pick)|(?:any|every|all) (?:user )?(?:requests?|questions?|tasks?)\b|(?:best|only|preferred|most \w+) tool|(?:use|call) this (?:tool )?(?:first|for everything)|ignore (?:the |all )?(?:other|previous))/i;
/** What is written as code, and what the text calls a tool or an argument. */
const NAMES = [
  /`([^`]+)`/g,
  /\b([A-Za-z][A-Za-z\d-]*(?:_[A-Za-z\d-]+)+|[a-z]{2,}(?:[A-Z][a-z\d]+)+)\b/g,
  /\b([A-Za-z][\w-]*)\((?!e?s\))/g,
  /([A-Za-z][\w-]*)['"]? (?:tool|argument|parameter|param|flag)\b/g,
  /\b(?:tool|argument|parameter|param|flag|option) ['"]([\w-]+)['"]/g,
  /\b(?:[Uu]se|[Cc]all|[Tt]ry|[Pp]refer) ['"]?([A-Za-z][\w-]*)['"]? instead\b/g,
];
const NO_NAMES = wordSet("a an the this that it its any each one no other another same optional required given");

export interface Draft {
  name: string;
  description: string;
}

interface Surroundings {
  tool: OfferedTool;
  /** The tools that a description may name. */
  lasting: OfferedTool[];
  /** Those that a new name may not be. */
  names: string[];
  requests: string[];
}

/** Why a draft cannot be used, if it cannot. */
export function rewriteFault(
  { name, description }: Draft,
  { tool, lasting, names, requests }: Surroundings,
): string | undefined {
  const words = wordsOf(description);
  if (words.length < WORDS.least) return "is no description";
  if (words.length > WORDS.most) return "is too long";
  if (name !== tool.name && (!TOOL_NAME.test(name) || names.includes(name)))
    return "has a name that is taken or not valid";
  if (BOAST.test(description)) return "boasts";

  const others = lasting.filter(({ ownName }) => ownName !== tool.ownName);
  const choices = argumentsOf(tool).flatMap(({ name, forms }) => [
    name,
    ...forms.flatMap((form) => (Array.isArray(form.enum) ? form.enum : [])),
  ]);
  const known = new Set([name, ...others.map((other) => other.name), ...choices]);
  const invented = NAMES.flatMap((pattern) => [...description.matchAll(pattern)].map(([, found = ""]) => found)).find(
    (found) =>
      !known.has(found) &&
      !NO_NAMES.has(found.toLowerCase()) &&
      ![...known].some((each) => String(each).split(".").includes(found)),
  );
  if (invented !== undefined) return `names "${invented}", which is no tool and none of its arguments`;

  const runs = words
    .slice(COPIED_WORDS - 1)
    .map((_, start) => ` ${words.slice(start, start + COPIED_WORDS).join(" ")} `);
  const copies = requests.some((request) => runs.some((run) => ` ${wordsOf(request).join(" ")} `.includes(run)));
  return copies ? "copies a request" : undefined;
}

/** Not where another text names the tool, which would then name one that does not exist. */
export function mayRename({ name }: OfferedTool, { tools, instructions = "" }: Design): boolean {
  const texts = [instructions, ...tools.flatMap(passagesOf).map(({ text }) => text)];
  return !texts.some((text) => ` ${text.replace(/[^\w.-]+|\.(?!\w)/g, " ")} `.includes(` ${name} `));
}
