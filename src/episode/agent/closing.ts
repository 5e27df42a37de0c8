import type { ClosingQuestion } from "../../scenario/world/types.js";
import type { Assignment } from "./loop.js";
import { askForAnswer, askForCause } from "./wording.js";

/** The multiple-choice question that ends an incident or a question, turned so that its answer is in `place`, from 0. */
export function closingFor(
  prompt: string,
  closing: ClosingQuestion,
  place?: number,
): NonNullable<Assignment["closing"]> {
  const { options: dealt, answer, server } = closing;
  const turn = place === undefined ? 0 : (dealt.findIndex(({ id }) => id === answer) - place) % dealt.length;
  const options = [...dealt.slice(turn), ...dealt.slice(0, turn)];
  const choice = { type: "string", enum: options.map(({ id }) => id) };
  const properties = server ? { cause: choice, server: { type: "string" } } : { answer: choice };
  return {
    question: server ? askForCause(options) : askForAnswer(prompt, options),
    answerSchema: { type: "object", properties, required: Object.keys(properties), additionalProperties: false },
  };
}
