import { byText, countEach, groupBy } from "../../base/lists.js";
import type { Episode, Outcome } from "../../episode/score/episode.js";

export type MistakeKind =
  | Exclude<Outcome, "ok">
  | Exclude<Episode["ending"], "answered" | "error">
  | "called_ahead"
  | "window_after"
  | "window_before"
  | "wrong_tool"
  | "missing_call"
  | "needless_call"
  | "wrong_answer"
  | "unreadable_answer"
  | "wrong_server"
  | "misread_evidence"
  | "overruled"
  | "no_call"
  | "no_evidence";

export interface Mistake {
  kind: MistakeKind;
  tool?: string;
  /** The tool that was picked in the place of `tool`. */
  instead?: string;
  reason?: string;
}

/** In episodes, however often each made it. `reason` is one of the commonest form. */
export interface MistakeCount extends Mistake {
  failed: number;
  solved: number;
}

type Closing = NonNullable<Episode["closing"]>;

const LONGEST_QUOTE = 160;
const MOST_MISTAKES = 20;

/** Not even the first prompt fitted, so the episode has no tokens, and no calls to judge. */
export function neverAsked({ ending, steps }: Pick<Episode, "ending" | "steps">): boolean {
  return ending === "context_overflow" && steps === 0;
}

/** What went wrong in an episode, each thing once. */
export function mistakesOf(episode: Episode): Mistake[] {
  if (episode.overruled && !episode.solved)
    return [{ kind: "overruled", reason: shortened(episode.unmet?.[0]?.reason) }];
  // A model that was never asked has left nothing undone.
  const found = neverAsked(episode) ? [] : [...callMistakes(episode), ...unmetExpectations(episode)];
  const { kind, ending, closing, evidenceStep, calls } = episode;
  // A question without evidence is one that needs no tool.
  const needless =
    kind === "question" && evidenceStep === undefined ? calls.find(({ tool }) => tool !== "") : undefined;
  if (needless) found.push({ kind: "needless_call", tool: shortened(needless.tool) });
  // No result was read, so no change to the results would help.
  if (ending === "gave_up" && calls.length === 0) found.push({ kind: "no_call" });
  else if (neverAsked(episode)) found.push({ kind: "context_overflow", reason: "at the first prompt" });
  else if (ending !== "answered" && ending !== "error") found.push({ kind: ending });
  if (!episode.solved && closing && typeof evidenceStep === "number") found.push({ kind: misdiagnosis(closing) });
  if (!episode.solved && found.length === 0) found.push(lastResort(episode));
  return [...groupBy(found, identity).values()].map(([first]) => first);
}

function misdiagnosis(closing: Closing): MistakeKind {
  if (closing.given.choice === null) return "unreadable_answer";
  return choseRightly(closing) ? "wrong_server" : "misread_evidence";
}

/** The score takes an option's id, its label or both, in any letter case. */
export function choseRightly({ question, given, expected }: Closing): boolean {
  const id = `${expected.choice}`.toLowerCase();
  const lines = question.toLowerCase().split("\n");
  const option = lines.find((line) => line.startsWith(`- ${id}: `))?.slice(2);
  return (
    given.choice !== null && [id, option, option?.slice(id.length + 2)].includes(given.choice.trim().toLowerCase())
  );
}

/** These describe most failures, so they stand only where nothing more telling does. Their wording must say so. */
function lastResort({ evidenceStep, calls, unmet }: Episode): Mistake {
  const [firstCall] = calls;
  if (evidenceStep === null)
    return firstCall ? { kind: "no_evidence", reason: `after \`${calls.at(-1)?.tool}\`` } : { kind: "no_call" };
  return { kind: "wrong_answer", reason: shortened(unmet?.[0]?.reason) };
}

function callMistakes({ calls, evidenceStep }: Episode): Mistake[] {
  return calls.flatMap(({ outcome, tool, reason, missedWindow, step }, index): Mistake[] => {
    // It was written before the model could read the result of a look-up in the same reply, which no design can help.
    const isAhead = calls.slice(0, index).some((earlier) => earlier.step === step && earlier.outcome === "ok");
    if (outcome === "unknown_reference" && isAhead) return [{ kind: "called_ahead" }];
    if (outcome === "malformed") return [{ kind: outcome, reason: shortened(reason) }];
    if (outcome !== "ok") return [{ kind: outcome, tool: shortened(tool), reason: shortened(reason) }];
    // A look in the wrong place does no harm if a later one finds the evidence.
    return missedWindow && evidenceStep === null ? [{ kind: `window_${missedWindow}`, tool }] : [];
  });
}

function unmetExpectations({ unmet = [] }: Episode): Mistake[] {
  return unmet.flatMap(({ tool, instead, reason }): Mistake[] => {
    if (tool === undefined) return instead === undefined ? [] : [{ kind: "needless_call", tool: shortened(instead) }];
    if (instead === undefined) return [{ kind: "missing_call", tool, reason: shortened(reason) }];
    return [{ kind: "wrong_tool", tool, instead: shortened(instead) }];
  });
}

function shortened(text: string | undefined): string | undefined {
  if (text === undefined || text.length <= LONGEST_QUOTE) return text;
  // Joining copies the text, where a slice would keep all of it alive.
  return [...Array.from(text.slice(0, 2 * LONGEST_QUOTE)).slice(0, LONGEST_QUOTE - 1), "…"].join("");
}

function identity({ kind, tool, instead }: Mistake): string {
  return JSON.stringify([kind, tool, instead]);
}

/** The mistakes that most failed episodes made come first. */
export function countMistakes(results: { solved: boolean; mistakes: Mistake[] }[]): MistakeCount[] {
  const made = (solved: boolean): Map<string, [Mistake, ...Mistake[]]> =>
    groupBy(
      results.flatMap((result) => (result.solved === solved ? result.mistakes : [])),
      identity,
    );
  const [inFailed, inSolved] = [made(false), made(true)];
  return [...new Map([...inSolved, ...inFailed])]
    .map(([key, all]) => ({ key, all, failed: inFailed.get(key)?.length ?? 0, solved: inSolved.get(key)?.length ?? 0 }))
    .sort((a, b) => b.failed - a.failed || b.solved - a.solved || byText(a.key, b.key))
    .slice(0, MOST_MISTAKES)
    .map(({ all, failed, solved }) => ({ ...all[0], reason: typicalReason(all), failed, solved }));
}

/** Reasons that differ only in their numbers and quoted values are of one form. */
function typicalReason(mistakes: Mistake[]): string | undefined {
  const reasons = mistakes.flatMap((mistake) => mistake.reason ?? []);
  const formOf = (reason: string): string => reason.replace(/"[^"]*"|\d+/g, "");
  const commonest = countEach(reasons.map(formOf))[0]?.[0];
  return reasons.find((reason) => formOf(reason) === commonest);
}
