import { oneLine } from "../../base/columns.js";
import { forTerminal } from "../../base/escape.js";
import { percent, plural, whole } from "../../base/figures.js";
import { type Episode, type ScoredCall, TOKEN_PARTS, type TranscriptEntry } from "../../episode/score/episode.js";
import { neverAsked } from "./mistakes.js";

/** One piece of a transcript in plain, unescaped words. */
export interface Block {
  title: string;
  text: string;
  /** Our remarks on it. */
  notes: string[];
  tone?: "mistake" | "evidence";
}

/** Every line of quoted text is indented behind a bar, so that none can pass for one of ours. */
export function renderTranscript(episode: Episode): string {
  const { scenario, seed, toolset, model } = episode;
  const blocks = blocksOf(episode).map(({ title, text, notes }) => {
    const quoted = text === "" ? [] : forTerminal(text).split("\n");
    const lines = [oneLine(title), ...quoted.map((line) => `  │ ${line}`.trimEnd())];
    return [...lines, ...notes.map((note) => `  ${oneLine(note)}`)].join("\n");
  });
  return `${[oneLine(`${scenario}, seed ${seed}, with ${toolset} on ${model}`), ...blocks].join("\n\n")}\n`;
}

/** The first mistake is noted as such: a bad call, a wrong tool, a window that missed for good, or else the answer. */
export function blocksOf(episode: Episode): Block[] {
  let step = 0;
  const blocks = episode.transcript.flatMap((entry, index): Block[] => {
    if (entry.role === "assistant") return replyBlocks(entry, ++step, episode);
    if (entry.role === "tool") return [resultBlock(entry, step, episode)];
    return [
      { title: entry.role === "user" && index > 1 ? "Reminder" : capital(entry.role), text: entry.text, notes: [] },
    ];
  });
  blocks.splice(1, 0, ...(episode.history ?? []).flatMap(givenBlocks));
  for (const { tool, text, notRun } of episode.state ?? []) {
    const notes = [notRun ? `not read: ${notRun.replace("_", " ")}` : "unseen by the model"];
    blocks.push({ title: `End state, by ${tool}`, text: notRun ? "" : text, notes });
  }
  if (episode.closing) {
    blocks.push({ title: "Closing question", text: episode.closing.question, notes: [] });
    blocks.push({ title: "Answer", text: episode.closing.reply, notes: oddsNotes(episode.closing) });
  }
  blocks.push(scoreBlock(episode));
  const first = blocks.find((block) => block.tone === "mistake");
  // The score is the first mistake only in the sense that nothing before it was one.
  if (first) first.title += first === blocks.at(-1) ? " (no call was a mistake)" : " (first mistake)";
  return blocks;
}

function oddsNotes({ weighed }: NonNullable<Episode["closing"]>): string[] {
  if (weighed === undefined) return [];
  const odds = Object.entries(weighed.odds)
    .sort(([, a], [, b]) => b - a)
    .map(([option, share]) => `${option} ${percent(share)}`);
  return [`chosen by probability, over ${plural(weighed.rotations, "order")} of the options: ${odds.join(", ")}`];
}

function givenBlocks(entry: TranscriptEntry): Block[] {
  const given = (what: string, text: string): Block => ({ title: `Given earlier: ${what}`, text, notes: [] });
  if (entry.role === "tool") return [given(`result from ${entry.name}`, entry.text)];
  if (entry.role !== "assistant" || entry.calls.length === 0) return [given(entry.role, entry.text)];
  return entry.calls.map((call) => given(`call to ${call.name}`, JSON.stringify(call.arguments)));
}

function replyBlocks(entry: TranscriptEntry & { role: "assistant" }, step: number, episode: Episode): Block[] {
  const blocks: Block[] = [];
  if (entry.reasoning) blocks.push({ title: `Step ${step}: reasoning`, text: entry.reasoning, notes: [] });
  const fault = episode.calls.find((call) => call.step === step && call.id === "");
  if (entry.text !== "" || entry.calls.length === 0) {
    blocks.push({ title: `Step ${step}: reply`, text: entry.text, ...remarks(fault, episode) });
  }
  for (const call of entry.calls) {
    blocks.push({
      title: `Step ${step}: call${call.name && ` to ${call.name}`}`,
      text: call.malformed?.raw ?? JSON.stringify(call.arguments),
      ...remarks(scoredCall(episode, step, call.id), episode),
    });
  }
  return blocks;
}

function scoredCall({ calls }: Episode, step: number, id: string): ScoredCall | undefined {
  return calls.find((call) => call.step === step && call.id === id);
}

function remarks(call: ScoredCall | undefined, { evidenceStep, unmet }: Episode): Pick<Block, "notes" | "tone"> {
  if (call === undefined) return { notes: [] };
  const notes = [`outcome: ${call.outcome}${call.reason ? ` (${call.reason})` : ""}`];
  if (call.missedWindow) notes.push(`its window lay ${call.missedWindow} the evidence`);
  if (call.recovered) notes.push("recovered from the text around it");
  if (call.notRun) notes.push(`not run: ${call.notRun.replace("_", " ")}`);
  const misplaced = unmet?.find(({ instead }) => instead === call.tool);
  if (misplaced) notes.push(misplaced.tool ? `picked in place of ${misplaced.tool}` : "no call was needed");
  else if (call.needless) notes.push("the task had no use for it");
  const mistake =
    call.outcome !== "ok" || misplaced !== undefined || (call.missedWindow !== undefined && evidenceStep === null);
  return { notes, tone: mistake ? "mistake" : undefined };
}

function resultBlock(entry: TranscriptEntry & { role: "tool" }, step: number, episode: Episode): Block {
  const title = `Step ${step}: ${entry.isError ? "error" : "result"}${entry.name && ` from ${entry.name}`}`;
  if (!scoredCall(episode, step, entry.callId)?.evidence) return { title, text: entry.text, notes: [] };
  return { title, text: entry.text, notes: [evidenceNote(episode)], tone: "evidence" };
}

function evidenceNote({ evidenceStep, scoring }: Episode): string {
  if (evidenceStep !== null) return "holds evidence";
  const takesAll = scoring && "closing" in scoring.key && scoring.key.closing.marks;
  return takesAll
    ? "holds evidence, but the model did not read all that the answer takes"
    : "holds evidence, which the model never got to read";
}

export function scoreWord({ ending, solved, lucky }: Episode): string {
  if (ending === "error") return "error, so no score";
  if (lucky && !solved) return "lucky: right, but without evidence";
  return solved ? "solved" : "not solved";
}

function scoreBlock(episode: Episode): Block {
  const { closing, evidenceStep, tokens, unmet = [] } = episode;
  const diagnosis = ({ choice, server }: NonNullable<typeof closing>["given"]): string =>
    `${choice ?? "nothing readable"}${server ? ` on ${server}` : ""}`;
  const about = (estimated: boolean): string => (estimated ? "about " : "");
  const parts = TOKEN_PARTS.map((part) => `${whole(tokens[part])} ${part}`).join(", ");
  const notes = [
    episode.error && `error: ${episode.error}`,
    closing && `answered: ${diagnosis(closing.given)}`,
    closing && `expected: ${diagnosis(closing.expected)}`,
    ...unmet.map(({ reason, instead }) => `unmet: ${reason}${instead ? ` (it picked ${instead})` : ""}`),
    evidenceStep !== undefined &&
      `evidence: ${evidenceStep === null ? "never reached" : `reached at step ${evidenceStep}`}`,
    `ending: ${episode.ending}, after ${plural(episode.steps, "step")}`,
    ...(neverAsked(episode)
      ? ["tokens: not counted, as the first prompt did not fit"]
      : [
          `tokens: ${about(tokens.totalEstimated)}${whole(tokens.total)}, peak context ${whole(tokens.peakContext)}`,
          `by part: ${about(tokens.splitEstimated)}${parts}`,
        ]),
  ].filter((note): note is string => Boolean(note));
  const failed = !episode.solved && episode.ending !== "error";
  return { title: `Score: ${scoreWord(episode)}`, text: "", notes, tone: failed ? "mistake" : undefined };
}

function capital(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
