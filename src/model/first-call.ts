// A prompt asks for one call. What follows it, be it more calls or an invented result, was written blind.
import type { ChatReply } from "./backend.js";
import type { Offered } from "./calls/attempt.js";
import { type Parsed, parseCalls } from "./calls/parse.js";
import { splitReasoning } from "./calls/reasoning.js";
import { estimateTokens } from "./estimate-tokens.js";
import { ModelError, type Usage } from "./types.js";

/** No closing tag is longer, with the white space before it. */
const LONGEST_CLOSER = 48;
/** Tokenizers differ by less than this ratio. Beyond it, the server also counted reasoning that it did not show. */
const WIDEST_RATIO = 1.6;

/** All that the model wrote, and how much of it stands. */
export interface Overrun {
  kept: string;
  whole: string;
}

/** Where the first call ends in the text as it was written, if the model went on after it. */
export function overrunIn(written: string, answer: string, { attempts, throughFirst }: Parsed): Overrun | undefined {
  // A broken call has no sure end, so the output limit may be what broke it.
  if (attempts.length === 0 || (attempts.length === 1 && attempts[0]?.malformed !== undefined)) return undefined;
  // Reasoning may hold a draft of the same call, and may also follow it.
  const whole = written.lastIndexOf(answer.trim());
  const at = whole < 0 ? written.lastIndexOf(throughFirst) : whole;
  const text = at < 0 ? answer.trim() : written;
  const end = Math.max(0, at) + throughFirst.length;
  const wentOn = throughFirst !== answer.trim() || text.length - end > LONGEST_CLOSER;
  return wentOn ? { kept: text.slice(0, end), whole: text } : undefined;
}

/** Whether a reply that is still being written has plainly left its first call behind. */
export function isPastFirstCall(written: string, offered: Offered): boolean {
  const { text } = splitReasoning(written);
  const overrun = overrunIn(written, text, parseCalls(text, offered));
  const rest = overrun?.whole.slice(overrun.kept.length) ?? "";
  // A tag or a fence may yet close the call, and a full stop may yet show that a sentence only mentioned it.
  return rest.length > LONGEST_CLOSER || /^\s*(?![<[\]`\s]|\.\s*$|$)/.test(rest);
}

/** The output's tokens, had the model ended its turn with its first call. */
export async function outputKept(
  { reasoning = "", usage: { output = 0 } }: ChatReply,
  { kept, whole }: Overrun,
  countTokens?: (text: string) => Promise<number>,
): Promise<Pick<Usage, "output" | "estimated">> {
  const own =
    countTokens &&
    (await Promise.all([countTokens(reasoning + kept), countTokens(reasoning + whole)]).catch((error: unknown) => {
      if (!(error instanceof ModelError)) throw error;
    }));
  const [part, all] = own ?? [estimateTokens(reasoning + kept), estimateTokens(reasoning + whole)];
  // Servers count the token that ends the turn. A count is exact only if it gives the server's own for the whole.
  if (own && (all === output || all + 1 === output)) return { output: Math.min(output, part + 1) };
  const scaled = output > all * WIDEST_RATIO ? output - (all - part) : Math.round((output * (part + 1)) / (all + 1));
  return { output: scaled, estimated: true };
}
