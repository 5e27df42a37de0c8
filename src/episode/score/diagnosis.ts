import { z } from "zod";
import { orUndefined } from "../../base/errors.js";
import type { ClosingQuestion } from "../../scenario/world/types.js";
import { reachesEvidence } from "../agent/conversation.js";
import type { Episode, ScoredCall } from "./episode.js";
import type { Seen } from "./transcript.js";

type Judgement = Pick<Episode, "solved" | "lucky" | "evidenceStep" | "closing">;

const text = z.string().nullable().default(null).catch(null);
const answerSchema = z.object({ cause: text, answer: text, server: text });

export function judgeDiagnosis(seen: Seen, calls: ScoredCall[], truth: ClosingQuestion): Judgement {
  const evidenceStep = truth.needsEvidence ? stepOfEvidence(seen, truth) : undefined;
  if (seen.closing === undefined) return { solved: false, lucky: false, evidenceStep };

  const { question, reply, weighed } = seen.closing;
  const written = readAnswer(reply);
  const choice = (truth.server ? written?.cause : written?.answer) ?? null;
  const server = truth.server && (written?.server ?? null);
  const right =
    choice !== null &&
    namesOption(choice, truth) &&
    (truth.server === undefined || namesServer(server ?? "", truth.server));
  const earned = truth.needsEvidence ? evidenceStep !== null : calls.length === 0;
  return {
    solved: right && earned,
    lucky: right && evidenceStep === null,
    evidenceStep,
    closing: {
      question,
      reply,
      ...(weighed && { weighed }),
      given: { choice, server },
      expected: { choice: truth.answer, server: truth.server?.name },
    },
  };
}

/** A result is shown by the next prompt that the model accepts, which may be the closing question's. */
function stepOfEvidence({ steps, closing }: Seen, truth: ClosingQuestion): number | null {
  const shown = (closing ? steps : steps.slice(0, -1)).map(({ exchanges }) => exchanges);
  const index = shown.findIndex((_, last) => reachesEvidence(truth, shown.slice(0, last + 1).flat()));
  return index === -1 ? null : index + 1;
}

/** Where the back end could not constrain the answer, it may come in a fence or after prose. Several answers are none. */
function readAnswer(reply: string): z.infer<typeof answerSchema> | undefined {
  const answers = [...new Set([reply, ...(reply.match(/\{[^{}]*\}/g) ?? [])])].flatMap((candidate) => {
    const answer = orUndefined(() => answerSchema.parse(JSON.parse(candidate)));
    return answer && (answer.cause !== null || answer.answer !== null) ? [answer] : [];
  });
  return new Set(answers.map((answer) => JSON.stringify(answer))).size === 1 ? answers[0] : undefined;
}

function namesOption(choice: string, { options, answer }: ClosingQuestion): boolean {
  const label = options.find(({ id }) => id === answer)?.label;
  return [answer, label, `${answer}: ${label}`].some((form) => form?.toLowerCase() === choice.trim().toLowerCase());
}

/** The name, the id or both, and nothing else: a list of guesses earns nothing. */
function namesServer(given: string, server: { id: string; name: string }): boolean {
  const words = (value: string): string[] =>
    value
      .toLowerCase()
      .split(/[\s(),:"'`]+|\.$/)
      .filter((word) => !["", "server", "id"].includes(word));
  const [name, id] = [words(server.name), words(server.id)];
  const said = words(given).join(" ");
  return said !== "" && [name, id, [...name, ...id], [...id, ...name]].some((form) => form.join(" ") === said);
}
