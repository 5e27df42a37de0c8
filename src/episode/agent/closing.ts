import { sum } from "../../base/stats/sample.js";
import type { Model, ModelRequest, Weighing } from "../../model/types.js";
import type { ClosingQuestion } from "../../scenario/world/types.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { type Conversation, messagesOf, reachesEvidence } from "./conversation.js";
import { askForAnswer, askForCause } from "./wording.js";

export interface Closing {
  prompt: string;
  truth: ClosingQuestion;
  /** Where the answer is listed, from 0. By default where the world dealt it. */
  place?: number;
}

/** The multiple-choice question that ends an incident or a question, its options turned until the answer is in `place`. */
export function closingFor(
  { prompt, truth, place }: Closing,
  only?: string,
): { question: string; answerSchema: JsonObject } {
  const turn = place === undefined ? 0 : (placeIn(truth) - place) % truth.options.length;
  const options = [...truth.options.slice(turn), ...truth.options.slice(0, turn)];
  const choice = { type: "string", enum: only === undefined ? options.map(({ id }) => id) : [only] };
  const properties = truth.server ? { cause: choice, server: { type: "string" } } : { answer: choice };
  return {
    question: truth.server ? askForCause(options) : askForAnswer(prompt, options),
    answerSchema: { type: "object", properties, required: Object.keys(properties), additionalProperties: false },
  };
}

/**
 * Puts the question. A small model favours the first option, so where it can be weighed, its answer is the option that
 * is likeliest over all the rotations, and it writes only the rest.
 */
export async function askClosing(
  model: Pick<Model, "complete" | "weigh">,
  conversation: Conversation,
  closing: Closing,
  { seed, signal }: Pick<ModelRequest, "seed" | "signal">,
): Promise<NonNullable<Conversation["closing"]>> {
  const { options, needsEvidence } = closing.truth;
  const { tools, steps } = conversation;
  const first = closing.place ?? placeIn(closing.truth);
  function requestFor(rotation: number, only?: string): { question: string; request: ModelRequest } {
    const { question, answerSchema } = closingFor({ ...closing, place: first + rotation }, only);
    const messages = [...messagesOf(conversation), { role: "user", text: question } as const];
    return { question, request: { messages, tools, seed, answerSchema, signal } };
  }

  const weighings: Weighing[] = [];
  const totalOf = (id: string): number => sum(weighings.map(({ odds }) => odds[id] ?? 0));
  let ranked = options.map(({ id }) => id);
  const exchanges = steps.flatMap((step) => step.exchanges);
  // Without evidence no answer solves the episode, so none is worth the tokens.
  let matters = !needsEvidence || reachesEvidence(closing.truth, exchanges);
  while (matters && weighings.length < options.length) {
    const weighing = await model.weigh?.(requestFor(weighings.length).request);
    if (weighing === undefined) break;
    weighings.push(weighing);
    ranked = ranked.toSorted((a, b) => totalOf(b) - totalOf(a));
    const [best = 0, second = 0] = ranked.map(totalOf);
    // The rotations that are left cannot overturn a greater lead.
    matters = best - second <= options.length - weighings.length;
  }

  // In the order that was read last, which costs no more tokens.
  const { question, request } = weighings.length > 0 ? requestFor(weighings.length - 1, ranked[0]) : requestFor(0);
  const reply = await model.complete(request);
  if (weighings.length === 0) return { question, reply };
  const odds = Object.fromEntries(ranked.map((id) => [id, totalOf(id) / weighings.length]));
  return { question, reply, weighings, odds };
}

function placeIn({ options, answer }: ClosingQuestion): number {
  return options.findIndex(({ id }) => id === answer);
}
