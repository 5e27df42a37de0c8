import { percent, plural, whole } from "../../base/figures.js";
import { sum } from "../../base/stats/sample.js";
import type { Mistake, MistakeCount, MistakeKind } from "./mistakes.js";
import { overflows } from "./overflow.js";
import type { Arm } from "./types.js";

const MOST_ADVICE = 3;

/** For each mistake, what the episodes did and what to try. */
const WORDS: Record<MistakeKind, [did: string, fix: string]> = {
  window_after: [
    "asked TOOL for a window that began after the evidence",
    "Say in its description that causes come before alerts, or let it look further back by default.",
  ],
  window_before: [
    "asked TOOL for a window that ended before the evidence",
    "Show times in the form that it takes, or let its window end now by default.",
  ],
  malformed: ["wrote a call that could not be parsed", "Flatten the schemas, or try --calls constrained."],
  unknown_tool: ["called TOOL, which does not exist", "Consider that name for the tool that was meant."],
  foreign_tool: [
    "called TOOL, a tool of another server",
    "Make your tools' names and descriptions say whose they are.",
  ],
  invalid_arguments: ["broke the schema of TOOL", "Require fewer arguments, and give an example of each."],
  unknown_reference: [
    "gave TOOL an id or a name that it does not know",
    "Accept names as well as ids, and list the valid values in the error.",
  ],
  bad_time: [
    "gave TOOL a time that it could not use",
    "Accept times in the form that results show, or in plain words.",
  ],
  forbidden: ["called TOOL, which the task forbids", "Say in its description when not to use it."],
  repeat: ["repeated a call to TOOL", "Make its result say what to do next, above all when it is empty."],
  tool_error: ["got an error from TOOL", "Make the error say what would be accepted."],
  wrong_tool: ["picked INSTEAD in place of TOOL", "Make their descriptions say when to use which, or merge them."],
  missing_call: ["did not call TOOL as the task expects", "Describe it and its arguments in the words that users use."],
  needless_call: ["called TOOL where no call was needed", "Say in its description what it is not for."],
  unreadable_answer: ["gave no readable answer to the closing question", "Use a back end that can constrain it."],
  wrong_answer: ["went wrong only in the answer", "Check that the results state the answer plainly."],
  wrong_server: ["named the right cause on the wrong server", "Put the server's name beside each record."],
  misread_evidence: [
    "saw the evidence and still chose wrongly",
    "Make it stand out: return fewer records, or summarise them.",
  ],
  no_call: [
    "answered without calling a tool",
    "Say in the first tool's description that work starts there, or try --calls constrained.",
  ],
  no_evidence: [
    "went wrong only in stopping before any evidence",
    "Let each result say where to look next, or shorten the way by merging look-ups.",
  ],
  gave_up: ["gave up, replying twice without a call", "Name the next tool in each result."],
  step_limit: ["ran out of steps", "Merge look-ups so that fewer calls are needed, or raise --max-steps."],
  output_limit: [
    "ran into the output limit",
    "Ask for shorter arguments, and see what it wrote with `tooltrial show`.",
  ],
  context_overflow: ["overflowed the context", "Return less from each call, or shorten the definitions."],
};

const TOKEN_FIXES = {
  definitions: "They are read at every step: shorten them, or offer fewer tools.",
  results: "Each is read again at every later step: return fewer records and fields.",
};

/** A phrase that follows "episodes". */
export function describeMistake({ kind, tool, instead }: Mistake): string {
  return WORDS[kind][0].replace(/TOOL|INSTEAD/g, (word) => `\`${word === "TOOL" ? tool : instead}\``);
}

/** What to change: the mistakes that go with failure, or where there are none, the largest cost. */
export function adviceFor(arm: Omit<Arm, "advice">): string[] {
  const solved = sum(arm.scenarios.map((scenario) => scenario.solved));
  const failed = arm.episodes - solved;
  // A mistake that solved episodes make as often does not explain the failures.
  const telling = arm.mistakes.filter((mistake) => mistake.failed / failed > (solved && mistake.solved / solved));
  const lines = arm.script
    ? []
    : telling.slice(0, MOST_ADVICE).map((mistake) => failureAdvice(mistake, failed, solved));
  if (lines.length > 0) return lines;
  // A script's mistakes are no finding, but a result that does not fit is the design's own.
  const commonest = arm.mistakes.find(({ kind }) => !arm.script || kind === "context_overflow");
  if (commonest) {
    const share = `${whole(commonest.failed + commonest.solved)} of ${plural(arm.episodes, "episode")}`;
    lines.push(`${share} ${withFix(commonest, "")}`);
  }
  if (arm.tokens && arm.tokens.total > 0 && overflows(arm) === 0) {
    const part = arm.tokens.definitions >= arm.tokens.results ? "definitions" : "results";
    const share = `${arm.tokens.splitEstimated ? "about " : ""}${percent(arm.tokens[part] / arm.tokens.total)}`;
    lines.push(`Tool ${part} are ${share} of the tokens. ${TOKEN_FIXES[part]}`);
  }
  return lines;
}

function failureAdvice(mistake: MistakeCount, failed: number, solved: number): string {
  const contrast = mistake.solved === 0 ? "" : `, as did ${whole(mistake.solved)} of ${whole(solved)} solved`;
  return `${whole(mistake.failed)} of ${plural(failed, "failed episode")} ${withFix(mistake, contrast)}`;
}

function withFix(mistake: Mistake, contrast: string): string {
  const reason = mistake.reason?.replace(/\.$/, "");
  const example = reason ? (mistake.kind === "no_evidence" ? `, most often ${reason}` : ` (such as: ${reason})`) : "";
  return `${describeMistake(mistake)}${example}${contrast}. ${WORDS[mistake.kind][1]}`;
}
