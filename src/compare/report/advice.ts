import { percent, plural, whole } from "../../base/figures.js";
import { sum } from "../../base/stats/sample.js";
import type { Mistake, MistakeCount, MistakeKind } from "./mistakes.js";
import { overflows } from "./overflow.js";
import { remediesFor, type Setup } from "./remedies.js";
import type { Arm } from "./types.js";

const MOST_ADVICE = 3;

/** What the episodes did. */
const DEEDS: Record<MistakeKind, string> = {
  called_ahead: "made up an id or a name for a call, without waiting for the result of the call before it",
  window_after: "asked TOOL for a window that began after the evidence",
  window_before: "asked TOOL for a window that ended before the evidence",
  malformed: "wrote a call that could not be parsed",
  unknown_tool: "called TOOL, which does not exist",
  foreign_tool: "called TOOL, a tool of another server",
  invalid_arguments: "broke the schema of TOOL",
  unknown_reference: "gave TOOL an id or a name that it does not know",
  bad_time: "gave TOOL a time that it could not use",
  forbidden: "called TOOL, which the task forbids",
  repeat: "repeated a call to TOOL",
  tool_error: "got an error from TOOL",
  wrong_tool: "picked INSTEAD in place of TOOL",
  missing_call: "did not call TOOL as the task expects",
  needless_call: "called TOOL where no call was needed",
  unreadable_answer: "gave no readable answer to the closing question",
  wrong_answer: "went wrong only in the answer",
  wrong_server: "named the right cause on the wrong server",
  misread_evidence: "saw the evidence and still chose wrongly",
  overruled: "met the built-in rules, but not the scorer's",
  no_call: "answered without calling a tool",
  no_evidence: "went wrong only by stopping before the evidence",
  gave_up: "gave up, replying twice without a call",
  step_limit: "ran out of steps",
  output_limit: "ran into the output limit",
  context_overflow: "overflowed the context",
};

const TOKEN_FIXES = {
  definitions: "They are read at every step: shorten them, or offer fewer tools.",
  results: "Each is read again at every later step: return fewer records and fields.",
};

/** A phrase that follows "episodes". */
export function describeMistake({ kind, tool, instead }: Mistake): string {
  return DEEDS[kind].replace(/TOOL|INSTEAD/g, (word) => `\`${word === "TOOL" ? tool : instead}\``);
}

/** What to change: the mistakes that go with failure, or where there are none, the largest cost. */
export function adviceFor(arm: Omit<Arm, "advice">, setup: Setup): string[] {
  const solved = sum(arm.scenarios.map((scenario) => scenario.solved));
  const failed = arm.episodes - solved;
  // A mistake that solved episodes make as often does not explain the failures.
  const telling = arm.mistakes.filter((mistake) => mistake.failed / failed > (solved && mistake.solved / solved));
  const lines = arm.script
    ? []
    : telling.slice(0, MOST_ADVICE).map((mistake) => failureAdvice(mistake, failed, solved, setup));
  if (lines.length > 0) return lines;
  // A script's mistakes are no finding, but a result that does not fit is the design's own.
  const commonest = arm.mistakes.find(({ kind }) => !arm.script || kind === "context_overflow");
  if (commonest) {
    const share = `${whole(commonest.failed + commonest.solved)} of ${plural(arm.episodes, "episode")}`;
    lines.push(`${share} ${withFix(commonest, "", setup)}`);
  }
  if (arm.tokens && arm.tokens.total > 0 && overflows(arm) === 0) {
    const part = arm.tokens.definitions >= arm.tokens.results ? "definitions" : "results";
    const share = `${arm.tokens.splitEstimated ? "about " : ""}${percent(arm.tokens[part] / arm.tokens.total)}`;
    lines.push(`Tool ${part} are ${share} of the tokens. ${TOKEN_FIXES[part]}`);
  }
  return lines;
}

function failureAdvice(mistake: MistakeCount, failed: number, solved: number, setup: Setup): string {
  const contrast = mistake.solved === 0 ? "" : `, as did ${whole(mistake.solved)} of ${whole(solved)} solved`;
  return `${whole(mistake.failed)} of ${plural(failed, "failed episode")} ${withFix(mistake, contrast, setup)}`;
}

function withFix(mistake: Mistake, contrast: string, setup: Setup): string {
  const reason = mistake.reason?.replace(/\.$/, "");
  const circumstance = mistake.kind === "no_evidence" || mistake.kind === "context_overflow";
  const example = reason ? (circumstance ? `, most often ${reason}` : ` (such as: ${reason})`) : "";
  return `${describeMistake(mistake)}${example}${contrast}. ${remediesFor(mistake, setup)}`;
}
