import { oneLine } from "../../base/columns.js";
import { InputError, suggestOrList } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { textTable } from "../../base/table.js";
import type { Episode } from "../../episode/score/episode.js";
import { readEpisodes, readManifest } from "../../run/read.js";
import { some } from "./facts.js";
import { armKey, pairKey } from "./runs.js";
import { scoreWord } from "./transcript.js";

const KEYS = ["scenario", "seed", "toolset", "model"] as const;
const MOST_LISTED = 10;

export type Choice = Partial<Pick<Episode, (typeof KEYS)[number]>>;
type Candidate = Required<Choice> & { score: string };

/** The one episode that fits. Otherwise the error says what to choose from. */
export async function findEpisode(folder: string, choice: Choice): Promise<Episode> {
  readManifest(folder);
  const stored = KEYS.map((key) => ({ key, values: new Set<string>() }));
  const candidates = new Map<string, Candidate>();
  let found: Episode | undefined;
  for await (const episode of readEpisodes(folder)) {
    for (const { key, values } of stored) values.add(String(episode[key]));
    if (KEYS.some((key) => choice[key] !== undefined && choice[key] !== episode[key])) continue;
    const { scenario, seed, toolset, model } = episode;
    candidates.set(armKey(episode) + pairKey(episode), { scenario, seed, toolset, model, score: scoreWord(episode) });
    found ??= episode;
  }
  if (candidates.size > 1) throw new InputError(ambiguity([...candidates.values()]));
  if (found) return found;

  if (stored.every(({ values }) => values.size === 0)) throw new InputError(`${folder} holds no episode yet.`);
  const problems = stored.flatMap(({ key, values }) => {
    const wanted = choice[key];
    if (wanted === undefined || values.has(String(wanted))) return [];
    const help = key === "seed" ? ` It has ${some([...values])}.` : suggestOrList(String(wanted), [...values]);
    return [`${folder} has no episode with --${key} ${wanted}.${help}`];
  });
  throw new InputError(
    problems.join("\n") || `${folder} has no episode with all of these. Leave one out to see what it has.`,
  );
}

function ambiguity(candidates: Candidate[]): string {
  const open = KEYS.map((key) => ({ key, values: [...new Set(candidates.map((each) => String(each[key])))] })).filter(
    ({ values }) => values.length > 1,
  );
  const examples = candidates.slice(0, MOST_LISTED).map((candidate) => {
    const flags = open.map(({ key }) => `--${key} ${shellWord(String(candidate[key]))}`);
    return `  ${flags.join(" ")}  # ${candidate.score}`;
  });
  return [
    `${plural(candidates.length, "episode")} fit. Choose one with:`,
    ...textTable(
      open.map(({ key, values }) => [`  --${key}`, some(values)]),
      { textColumns: "all" },
    ),
    candidates.length > MOST_LISTED ? "For example:" : "They are:",
    ...examples,
  ]
    .map(oneLine)
    .join("\n");
}
