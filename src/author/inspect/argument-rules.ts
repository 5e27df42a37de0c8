import { plural } from "../../base/figures.js";
import { countEach } from "../../base/lists.js";
import { wordsOf } from "../../base/words.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { propertiesOf, requiredOf } from "../../tools/schema-forms.js";
import { type Argument, argumentsOf, isUndescribed } from "./arguments.js";
import { type Finding, type Note, note, sharedBy, someOf } from "./finding.js";
import { wordSet } from "./words.js";

const VAGUE_ARGUMENTS = wordSet("arg args arg1 arg2 data input obj options opts param params payload value");
/** Letters that every reader knows: a point, two operands, a query, a count. */
const KNOWN_LETTERS = /^[xyzabqnk]$/i;

const TIME_NAME = /(^| )(timestamp|epoch)$|(ed|due|expires) at$|^(start|end|from|to|begin) time( |$)/;
const TIME_FORMAT = /\b(unix (time|seconds|milli|nano|epoch)|epoch\b|iso[ -]?8601|rfc[ -]?3339)|yyyy-mm-dd[t ]hh/i;
const RELATIVE_TIME = /\bago\b|\bnow ?- ?\d|\brelative\b|natural language|\byesterday\b|\bduration\b/i;
/** A value that is copied from an earlier result takes no working out. */
const COPIED = /\b(cursor|index|offset|token|identifier|id|pag(ing|ination)|returned|previous (call|response|page))\b/i;

const OPEN_LIST =
  /\be\.? ?g\b|\betc\b|example|such as|\blike\b|includ(ing|es)\b|\.\.\.|…|\bor (an?|any|the|other|string|text|custom)\b|\bformat ['"`]|['"`] for \w+ and\b/i;
const QUOTED = /(?<![\p{L}\p{N}])(['"`])([\p{L}\p{N}][\p{L}\p{N}_./+-]{0,29})\1/gu;
const CLOSED_LIST =
  /\b(one of|either|(valid|allowed|possible|supported|accepted|available) (values|options|types)|options|choices)\b/i;
const BARE_LIST =
  /(?:\bone of:?|values(?: are)?:?|options:|[:(]) ?([\w-]+(?:(?:, or |, | or | ?\| ?)[\w-]+)+)(?=[.)]|$)/i;
const QUOTED_LIST = /['"`)],? or |: ?['"`]/;
/** Without such a word before it, "(user or team)" more often says what a value stands for than what to write. */
const CHOICE_NAME =
  /(^| )(type|kind|mode|order|sort|direction|dir|state|status|format|level|method|unit|action)s?( by)?$/;
/** As in "(name or ID)". */
const KIND_OF_VALUE = /^(id|name|slug|url|path|email|number|file|absolute|optional|required)s?$/i;

export function argumentNotes(tool: OfferedTool, toolNames: string[]): Note[] {
  const all = argumentsOf(tool);
  const paths = (test: (argument: Argument) => unknown): string[] => [
    ...new Set(all.filter(test).map(({ path }) => path)),
  ];
  const names = new Set([...toolNames, ...all.map(({ name }) => name)]);
  const vague = paths(
    (each) =>
      !each.nested &&
      (VAGUE_ARGUMENTS.has(each.name.toLowerCase()) || (each.name.length === 1 && !KNOWN_LETTERS.test(each.name))) &&
      isUndescribed(each, all) &&
      !each.forms.some((form) => form.enum || form.properties),
  );
  const choices = all.flatMap((each) => {
    const values = choicesInProse(each, names);
    return values.length > 0 ? [`${each.path} (${someOf(values)})`] : [];
  });
  const defaulted = paths(({ required, forms: [form] }) => required && form?.default !== undefined);
  const listed = propertiesOf(tool.inputSchema);
  const unlisted = requiredOf(tool.inputSchema).filter(
    (name) => listed.size > 0 && !all.some((each) => each.path === name),
  );
  const hasRelative = all.some(({ description }) => /\brelative (time|duration)|\bago\b/i.test(description));
  const times = paths((each) => !hasRelative && !each.nested && takesAbsoluteTime(each));
  return [
    ...note(vague.length, "vague_name", "medium", `Neither name nor description explains: ${someOf(vague)}.`),
    ...note(
      choices.length,
      "choices_in_prose",
      "medium",
      `Only prose gives the choices of ${someOf(choices)}. List them as an enum, which a client can enforce.`,
    ),
    ...note(
      defaulted.length,
      "required_with_default",
      "medium",
      `Required, yet with a default: ${someOf(defaulted)}. A call that relies on the default breaks the schema. Make it optional.`,
    ),
    ...note(
      unlisted.length,
      "undefined_argument",
      "high",
      `Required, but not among its properties: ${someOf(unlisted)}. Define it, or do not require it.`,
    ),
    ...note(
      times.length,
      "timestamp_argument",
      "low",
      `A model must work out a timestamp for ${someOf(times)}. Try also accepting "2 hours ago".`,
      "time",
    ),
  ];
}

export function undescribedArguments(tools: OfferedTool[]): Finding[] {
  const outer = tools.flatMap((tool) => {
    const all = argumentsOf(tool);
    return all
      .filter(({ nested }) => !nested)
      .map((each) => ({ tool: tool.name, name: each.name, bare: isUndescribed(each, all) }));
  });
  const bare = outer.filter((each) => each.bare);
  const names = countEach(bare.map(({ name }) => name)).map(([name]) => name);
  const share = bare.length / outer.length;
  const message =
    `${bare.length} of ${plural(outer.length, "argument")} ${bare.length === 1 ? "has" : "have"} no description: ` +
    `${someOf(names)}. Say what each takes, and in what form.`;
  const severity = share >= 0.5 ? "high" : share >= 0.1 ? "medium" : "low";
  return sharedBy(
    bare.map(({ tool }) => tool),
    note(true, "undescribed_arguments", severity, message, "descriptions"),
  );
}

/** The values of a closed list in its description, where its schema takes any text. */
function choicesInProse({ name, forms, description }: Argument, names: Set<string>): string[] {
  const free =
    forms.some(({ type }) => type === "string") && !forms.some((form) => form.enum || form.pattern || form.properties);
  if (!free || OPEN_LIST.test(description)) return [];
  // What holds "if the field is a checkbox" is no list of all the choices.
  const sentences = description.split(/(?<=\.)\s+(?=\p{Lu})/u).filter((each) => !/^(if|when|for|unless)\b/i.test(each));
  const closed = sentences.find((sentence) => CLOSED_LIST.test(sentence));
  const lists = (closed === undefined ? sentences : [closed]).map((each) => valuesIn(each, each === closed, name));
  // "Give either `text` or `regex`" speaks of arguments.
  return lists.find((values) => values.length > 1 && !values.every((value) => names.has(value))) ?? [];
}

function valuesIn(sentence: string, closed: boolean, name: string): string[] {
  const quoted = [...new Set([...sentence.matchAll(QUOTED)].map((match) => match[2] ?? ""))];
  if (quoted.length > 1) return closed || QUOTED_LIST.test(sentence) ? quoted : [];
  const bare = BARE_LIST.exec(sentence);
  const list = bare?.[1] ?? "";
  const choosing = [name, sentence.slice(0, bare?.index)].some((text) => CHOICE_NAME.test(wordsOf(text).join(" ")));
  const values =
    closed || list.includes("|") || (choosing && list.includes(" or ")) ? list.split(/, or |, | or | ?\| ?/) : [];
  return values.some((value) => KIND_OF_VALUE.test(value)) ? [] : values;
}

function takesAbsoluteTime({ name, forms, description }: Argument): boolean {
  if (RELATIVE_TIME.test(description) || COPIED.test(description)) return false;
  if (forms.some((form) => form.enum || form.type === "boolean" || form.properties)) return false;
  if (forms.some(({ format }) => format === "date-time") || TIME_FORMAT.test(description)) return true;
  return description === "" && TIME_NAME.test(wordsOf(name).join(" "));
}
