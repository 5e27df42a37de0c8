import { canonicalJson } from "../../base/hash.js";
import type { Episode, TranscriptEntry } from "../../episode/score/episode.js";

/** One pair that base solved and head did not, a line for each turn. */
export interface Divergence {
  scenario: string;
  seed: number;
  /** Up to where the two differ. */
  shared: string[];
  base: string[];
  head: string[];
}

const MAX_LINE = 240;
const MAX_LINES = 8;

export function divergenceOf(base: Episode, head: Episode): Divergence {
  const [left, right] = [linesOf(base), linesOf(head)];
  let same = 0;
  while (same < left.length - 1 && left[same] === right[same]) same++;
  return {
    scenario: base.scenario,
    seed: base.seed,
    shared: shorten(left.slice(0, same)),
    base: shorten(left.slice(same)),
    head: shorten(right.slice(same)),
  };
}

function linesOf(episode: Episode): string[] {
  const { closing, solved, lucky, ending, unmet = [] } = episode;
  const why = [
    ...(ending === "answered" ? [] : [ending.replaceAll("_", " ")]),
    ...(lucky ? ["right without evidence"] : []),
    ...unmet.map(({ reason }) => reason),
  ];
  return [
    ...episode.transcript.flatMap((entry) => entryLines(entry, episode)),
    ...(closing === undefined ? [] : [`closing answer: ${closing.reply}`]),
    solved ? "solved" : `not solved${why.length > 0 ? `: ${why.join("; ")}` : ""}`,
  ];
}

function entryLines(entry: TranscriptEntry, episode: Episode): string[] {
  if (entry.role === "tool") return [`${entry.isError ? "error" : "result"}: ${entry.text}`];
  if (entry.role !== "assistant") return entry.role === "user" ? [`user: ${entry.text}`] : [];
  if (entry.calls.length === 0) return [`model: ${entry.text}`];
  return entry.calls.map(({ id, name, arguments: args, malformed }) => {
    if (malformed !== undefined) return `malformed call: ${malformed.raw}`;
    // With two names swapped, the calls read alike and only the tool that they reach differs.
    const reached = episode.calls.find((call) => call.id === id)?.tool ?? name;
    return `call: ${name}${reached === name ? "" : ` (the server's ${reached})`} ${canonicalJson(args)}`;
  });
}

function shorten(lines: string[]): string[] {
  const short = lines.map((line) => clip(line, MAX_LINE));
  if (short.length <= MAX_LINES) return short;
  const half = MAX_LINES / 2;
  return [...short.slice(0, half), `… ${short.length - MAX_LINES} more …`, ...short.slice(-half)];
}

/** On one line, and no longer than `length`. */
export function clip(text: string, length: number): string {
  const line = text.replace(/\s+/g, " ").trim();
  return line.length > length ? `${line.slice(0, length - 1).replace(/\p{Surrogate}$/u, "")}…` : line;
}
