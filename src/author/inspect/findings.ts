import { isRecord } from "../../base/input/conform.js";
import { overlap, wordsOf } from "../../base/words.js";
import { ollamaSchema } from "../../model/ollama/schema.js";
import { renamedTools } from "../../model/tool-names.js";
import type { JsonObject, OfferedTool } from "../../tools/mcp/types.js";
import { gistOf } from "./words.js";

export interface Finding {
  rule:
    | "missing_description"
    | "similar_descriptions"
    | "vague_name"
    | "clashing_names"
    | "refused_name"
    | "timestamp_argument"
    | "unbounded_result"
    | "dropped_keywords";
  /** As the model is offered it. */
  tool: string;
  /** What is wrong, and what to try. */
  message: string;
  /** The row of the study that tests this advice, as a path in the package. */
  measured?: string;
}

type Note = Omit<Finding, "tool">;

const set = (words: string): Set<string> => new Set(words.split(" "));

const FILLER = set("a an the this of for to tool");
const VAGUE_WORDS = set(
  "action api call data do exec execute func function get handle handler helper info invoke item items list main " +
    "manage misc object op operation perform process query request run search set stuff thing tool util utils",
);
const VAGUE_ARGUMENTS = set("arg args arg1 arg2 data input obj options opts param params payload value");
const COLLECTIONS = set("all dump export find grep history list logs query search tree");
const BOUNDS = set("count cursor depth first head k last limit lines max n offset page size tail top");
const STATED_BOUND =
  /\b(at most|up to|first|last|latest|top|newest|limited to|maximum of|max)\s+\d|\bpaginat|\btruncat/i;
/** Lists of what the server itself offers are short by nature. */
const SHORT_LIST = /\b(allowed|supported)\b/i;
const TIME_NAME = /(^| )(timestamp|ts|epoch|since|until)$| at$|^(start|end|from|to|begin) time( |$)/;
const TIME_FORMAT = /\b(unix (time|seconds|milli|nano|epoch)|epoch\b|iso[ -]?8601|rfc[ -]?3339)|yyyy-mm-dd[t ]hh/i;
const RELATIVE_TIME = /\bago\b|\bnow ?- ?\d|\brelative\b|natural language|\byesterday\b|\bduration\b/i;
const SIMILAR = 0.8;

export function findingsOf(tools: OfferedTool[]): Finding[] {
  const legalNames = renamedTools(tools.map(({ name }) => name));
  const profiles = tools.map(({ name, description = "" }) => ({
    name,
    gist: gistOf(name),
    words: new Set(wordsOf(description)),
  }));
  return tools.flatMap((tool, index) => {
    const { gist, words } = profiles[index] as (typeof profiles)[number];
    const earlier = profiles.slice(0, index);
    const twin = earlier.find((other) => words.size > 0 && overlap(words, other.words) >= SIMILAR);
    const namesake = earlier.find((other) => gist !== "" && other.gist === gist);
    const legal = legalNames.get(tool.name);
    return [
      ...missingDescription(tool),
      ...note(twin, "similar_descriptions", `Its description is nearly that of ${twin?.name}. Say when to use which.`),
      ...vagueNames(tool),
      ...note(namesake, "clashing_names", `Its name is easily taken for ${namesake?.name}. Name what sets it apart.`),
      ...note(legal, "refused_name", `Model APIs refuse this name, so clients change it, here to ${legal}.`),
      ...timestampArguments(tool),
      ...unboundedResult(tool),
      ...droppedKeywords(tool),
    ].map(({ rule, ...rest }) => ({ rule, tool: tool.name, ...rest }));
  });
}

function note(applies: unknown, rule: Finding["rule"], message: string, studyRow?: string): Note[] {
  return applies ? [{ rule, message, ...(studyRow && { measured: `docs/findings.md#${studyRow}` }) }] : [];
}

function argumentsOf({ inputSchema: { properties } }: OfferedTool): [name: string, schema: JsonObject][] {
  return Object.entries(isRecord(properties) ? properties : {}).map(([name, schema]) => [
    name,
    isRecord(schema) ? schema : {},
  ]);
}

function missingDescription({ name, description = "" }: OfferedTool): Note[] {
  const said = wordsOf(description).filter((word) => !FILLER.has(word));
  const cause = said.length === 0 ? "It has no description." : "Its description only repeats its name.";
  const empty = said.length === 0 || gistOf(said.join(" ")) === gistOf(name);
  return note(empty, "missing_description", `${cause} Say what it returns and when to use it.`, "descriptions");
}

function vagueNames(tool: OfferedTool): Note[] {
  const vague = wordsOf(tool.name).every((word) => VAGUE_WORDS.has(word.replace(/\d+$/, "")) || /^\d+$/.test(word));
  const unexplained = argumentsOf(tool)
    .filter(([name]) => VAGUE_ARGUMENTS.has(name.toLowerCase()) || name.length === 1)
    .filter(([, schema]) => !schema.description && !schema.enum && !schema.properties)
    .map(([name]) => name);
  return [
    ...note(vague, "vague_name", "Its name does not say what it acts on. Use a verb and a specific noun.", "names"),
    ...note(unexplained.length, "vague_name", `Neither name nor description explains: ${unexplained.join(", ")}.`),
  ];
}

function timestampArguments(tool: OfferedTool): Note[] {
  const names = argumentsOf(tool)
    .filter(([name, schema]) => {
      // As text, so that a format inside `anyOf` is found too.
      const { properties: _properties, items: _items, ...own } = schema;
      const text = JSON.stringify(own);
      if (RELATIVE_TIME.test(text) || schema.enum || schema.type === "boolean") return false;
      return text.includes('"format":"date-time"') || TIME_FORMAT.test(text) || TIME_NAME.test(wordsOf(name).join(" "));
    })
    .map(([name]) => name);
  const message = `A model must work out a timestamp for ${names.join(", ")}. Try also accepting "2 hours ago".`;
  return note(names.length, "timestamp_argument", message, "time");
}

function unboundedResult(tool: OfferedTool): Note[] {
  const { name, description = "" } = tool;
  const words = wordsOf(name);
  const reads = tool.readOnly || /^(get|list|search|find|query|read|fetch)$/.test(words[0] ?? "");
  const many = words.some((word) => COLLECTIONS.has(word)) || /\b(the entire|returns all)\b/i.test(description);
  const bounded = argumentsOf(tool).some(([argument]) => wordsOf(argument).some((word) => BOUNDS.has(word)));
  const applies = reads && many && !bounded && !STATED_BOUND.test(description) && !SHORT_LIST.test(words.join(" "));
  return note(applies, "unbounded_result", "It seems to return a collection, and states no limit. Add one, or pages.");
}

function droppedKeywords(tool: OfferedTool): Note[] {
  const { dropped } = ollamaSchema(tool.inputSchema);
  const message = `With native calls, Ollama drops ${dropped.join(", ")}. Put what a model must know in a description.`;
  return note(dropped.length, "dropped_keywords", message);
}
