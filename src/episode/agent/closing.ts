import type { ClosingQuestion } from "../../scenario/world/types.js";
import type { Assignment } from "./loop.js";
import { askForAnswer, askForCause } from "./wording.js";

/** The multiple-choice question that ends an incident or a question, and the shape of its answer. */
export function closingFor(prompt: string, { options, server }: ClosingQuestion): NonNullable<Assignment["closing"]> {
  const choice = { type: "string", enum: options.map(({ id }) => id) };
  const properties = server ? { cause: choice, server: { type: "string" } } : { answer: choice };
  return {
    question: server ? askForCause(options) : askForAnswer(prompt, options),
    answerSchema: { type: "object", properties, required: Object.keys(properties), additionalProperties: false },
  };
}
