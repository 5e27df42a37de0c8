import { mapLeaves } from "../../../base/json.js";
import { overlap, wordsOf } from "../../../base/words.js";
import type { JsonObject, ToolDefinition } from "../../../tools/mcp/types.js";
import { namesTool, sharedRuns } from "../echo.js";
import { stemsOf } from "../mentions.js";
import { OPENINGS } from "./prompts.js";

// Every filter reads text alone. None asks a model, so no task is dropped for being hard.

const MAX_WORDS = 60;
const SAME_WORDS = 0.85;
const OPENING_WORDS = new Set([...OPENINGS.flatMap(wordsOf), "to", "the", "a", "me", "for"]);
const NO_REQUEST =
  /^(I( have| just)? (?!need\b)\w+ed\b|I('ve|'ll| will| can| cannot|'m sorry)\b|(sure|certainly|sorry|here|okay|done)\b|to \w+)|\bhow (to|do I|can I)\b|```|^[{[]/i;
const SMALL_WORDS = new Set(["with", "by", "for", "to", "of", "in", "from", "and", "or", "a", "the"]);

export interface Surroundings {
  tool: ToolDefinition;
  tools: ToolDefinition[];
  /** The requests that the file already holds. */
  prompts: string[];
}

/** What is wrong with any request, as the end of a sentence that begins "It". */
export function faultOf(request: string, args: JsonObject, { tool, tools, prompts }: Surroundings): string | undefined {
  const own = withoutValues(request, args);
  if (wordsOf(request).length < 2 || wordsOf(own).length > MAX_WORDS || NO_REQUEST.test(own) || own.includes("\n")) {
    return "was no request";
  }
  if (namesTool(own, tool) || tools.some(({ name }) => isIdentifier(name) && request.includes(name))) {
    return "named a tool";
  }
  // "Send a message to" is how anyone would ask for `send_message`.
  const isOwnWording = (word: string): boolean => !SMALL_WORDS.has(word) && !wordsOf(tool.name).includes(word);
  if (sharedRuns(request, tool.description).some((run) => run.split(" ").some(isOwnWording)))
    return "quoted the description";
  if (Object.keys(args).some((key) => (isIdentifier(key) && own.includes(key)) || own.includes(`${key}=`))) {
    return "dictated an argument";
  }
  const words = gistOf(request);
  return prompts.some((prompt) => overlap(words, gistOf(prompt)) >= SAME_WORDS) ? "repeated another" : undefined;
}

/**
 * Between tools whose names share a word, whether a request leaves out what sets its own apart, such as the "sizes" of
 * `list_with_sizes` beside `list`, or says only what sets the other apart.
 */
export function fitsAnotherTool(request: string, args: JsonObject, { tool, tools }: Surroundings): boolean {
  const said = stemsOf(withoutValues(request, args));
  // Names abbreviate: "info" is said by "information".
  const isSaid = (stem: string): boolean =>
    said.some((word) => word === stem || (stem.length > 3 && word.startsWith(stem)));
  const stemsIn = (name: string): string[] => stemsOf(name).filter((stem) => !SMALL_WORDS.has(stem));
  const own = stemsIn(tool.name);
  // A server's prefix makes no two tools alike.
  const prefix = tools.length > 2 && tools.every(({ name }) => stemsIn(name)[0] === own[0]) ? own[0] : undefined;
  const argumentStems = Object.keys(args).flatMap(stemsOf);
  return tools.some((other) => {
    const theirs = stemsIn(other.name);
    const onlyOwn = own.filter((stem) => !theirs.includes(stem));
    const onlyTheirs = theirs.filter((stem) => !own.includes(stem) && !argumentStems.includes(stem));
    const isAlike = other !== tool && own.some((stem) => stem !== prefix && theirs.includes(stem));
    if (!isAlike || onlyOwn.some(isSaid)) return false;
    if (theirs.every((stem) => own.includes(stem))) return onlyOwn.length > 0;
    return onlyTheirs.length > 0 && onlyTheirs.every(isSaid);
  });
}

/** Anything that could serve as an argument: a quotation, a number, a path, an address or a proper name. */
export function givesValue(request: string): boolean {
  return /["`“\d/@[<]|\s'|\w[._]\w|(?<![.?!]) \p{Lu}\p{Ll}/u.test(request);
}

/** It asks what a book knows, and nothing of the user's own things. */
export function isGeneralQuestion(request: string): boolean {
  const asks =
    /^(in general, )?(why|what (is|are) the (difference|purpose|benefit|advantage|meaning|role)|what (is|are) an? |what does|how does|how do (?!I|you))/i;
  return asks.test(request) && !/\b(my|our|this|these|current(ly)?|now|today)\b/i.test(request);
}

function isIdentifier(name: string): boolean {
  return wordsOf(name).length > 1 && !/\s/.test(name);
}

function gistOf(request: string): Set<string> {
  return new Set(wordsOf(request).filter((word) => !OPENING_WORDS.has(word)));
}

function withoutValues(request: string, args: JsonObject): string {
  let rest = request;
  mapLeaves(args, (leaf) => {
    // A plain word may be the verb of the sentence as well.
    if (typeof leaf === "string" && /[^\p{L}]/u.test(leaf)) rest = rest.replaceAll(leaf, " 0 ");
  });
  return rest;
}
