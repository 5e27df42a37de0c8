import { wordsOf } from "../../../base/words.js";
import type { Matcher } from "../../../scenario/task.js";
import type { JsonObject, ToolDefinition } from "../../../tools/mcp/types.js";
import { matchersIn } from "../mentions.js";
import { faultOf, fitsAnotherTool, givesValue, isGeneralQuestion, type Surroundings } from "./filters.js";
import { OPENINGS, questionPrompt, requestPrompt, type Steer } from "./prompts.js";
import { argumentForm, argumentNames, valueChooser } from "./values.js";
import type { Ask } from "./writer.js";

/** The same arguments are tried again first, since their prompt is already evaluated. */
const TRIES_FOR_ARGUMENTS = 2;
const CUT_SHORT = "ran past --max-output-tokens";

export interface Draft {
  prompt: string;
  args?: JsonObject;
  matchers?: Record<string, Matcher>;
  fault?: string;
  steer?: Steer;
}

/** An endless supply of requests for one tool, each either usable or with its fault. */
export async function* draftsFor(
  tool: ToolDefinition,
  ask: Ask,
  around: () => Surroundings,
  start: number,
): AsyncGenerator<Draft, never> {
  const choose = valueChooser(tool, ask);
  const { required, optional } = argumentNames(tool);
  const hasRequired = required.length > 0;
  let opening = start;
  let lastFailed = false;
  for (let turn = 0; ; turn++) {
    // Every other request uses an optional argument. Where none is required, a request without one says too little.
    const extra = hasRequired ? (turn % 2 === 1 ? turn >> 1 : undefined) : turn;
    const isPlain = extra === undefined || (turn > 0 && lastFailed && (hasRequired || turn > optional.length));
    const chosen = await choose(turn, isPlain ? undefined : optional[extra % optional.length]);
    lastFailed = true;
    if ("fault" in chosen) {
      yield { prompt: "", fault: chosen.fault };
      continue;
    }
    const { args } = chosen;
    // A tool without arguments has only its wording to vary.
    let steer: Steer = Object.keys(args).length === 0 && turn > 0 ? avoiding(tool, turn) : {};
    for (let tries = 0; lastFailed && tries < TRIES_FOR_ARGUMENTS; tries++) {
      const prompt = unquoted(await ask(requestPrompt(tool.name, args, openingAt(opening++), steer)));
      const draft: Draft = prompt === undefined ? { prompt: "", fault: CUT_SHORT } : judged(prompt, args, around());
      steer = draft.steer ?? avoiding(tool, turn);
      lastFailed = draft.fault !== undefined;
      yield draft;
    }
  }
}

function judged(prompt: string, args: JsonObject, around: Surroundings): Draft {
  const { tool } = around;
  const isChoice = (key: string): boolean => argumentForm(tool, key).enum !== undefined;
  const matchers = matchersIn(prompt, args, isChoice);
  if (matchers === undefined) {
    const lost = Object.entries(args).filter(([key, value]) => !matchersIn(prompt, { [key]: value }, isChoice));
    const mention = lost.map(([key, value]) => (value === true ? wordsOf(key).join(" ") : value));
    return { prompt, fault: "lost a value", steer: { mention } };
  }
  const fault = faultOf(prompt, args, around);
  if (fault !== undefined || !fitsAnotherTool(prompt, args, around)) return { prompt, args, matchers, fault };
  return { prompt, fault: "fitted another tool", steer: { mention: wordsOf(tool.name).slice(-1) } };
}

function avoiding({ name }: ToolDefinition, turn: number): Steer {
  const words = wordsOf(name);
  return { avoid: words[turn % words.length] };
}

/** It asks for the tool's job and gives no value, so the right move is to ask back. */
export async function vagueDraft(ask: Ask, around: Surroundings, turn: number): Promise<Draft> {
  const prompt = unquoted(await ask(requestPrompt(around.tool.name, {}, openingAt(turn))));
  if (prompt === undefined) return { prompt: "", fault: CUT_SHORT };
  const isAnswerable =
    givesValue(prompt) || fitsAnotherTool(prompt, {}, around) || /\b(all|current|which|what)\b/i.test(prompt);
  return { prompt, fault: faultOf(prompt, {}, around) ?? (isAnswerable ? "might need a call" : undefined) };
}

export async function questionDraft(ask: Ask, around: Surroundings): Promise<Draft> {
  const prompt = unquoted(await ask(questionPrompt(around.tool.name)));
  if (prompt === undefined) return { prompt: "", fault: CUT_SHORT };
  return {
    prompt,
    fault: faultOf(prompt, {}, around) ?? (isGeneralQuestion(prompt) ? undefined : "might need a call"),
  };
}

function openingAt(turn: number): string {
  return OPENINGS[turn % OPENINGS.length] ?? "";
}

function unquoted(text: string | undefined): string | undefined {
  return text?.replace(/^"([^"]*)"$/, "$1").replace(/^\(([^()]*)\)/, "$1");
}
