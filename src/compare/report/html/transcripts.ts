import { gzipSync } from "node:zlib";
import { forTerminal } from "../../../base/escape.js";
import type { Episode } from "../../../episode/score/episode.js";
import type { Collected } from "../results.js";
import { episodesOf, pairKey } from "../runs.js";
import { type Block, blocksOf, scoreWord } from "../transcript.js";

/** With more episodes than this, a page holds the transcripts of the first seeds only. */
const MOST_TRANSCRIPTS = 10_000;
const BATCH_CHARACTERS = 64_000;

export interface Transcripts {
  /** By `rowKey`: pieces of gzip in base64, each of a JSON list of `Shown`. The page unpacks a row when it is opened. */
  packed: Map<string, string[]>;
  /** Set when later seeds were left out. */
  lastSeed?: number;
}

interface Shown extends Pick<Episode, "toolset" | "seed" | "solved"> {
  score: string;
  blocks: Block[];
}

export function rowKey({ model, scenario }: { model: string; scenario: string }): string {
  return JSON.stringify([model, scenario]);
}

/** Reads the runs a second time, and packs the very episodes that were counted. */
export async function packTranscripts({ runs, arms }: Collected): Promise<Transcripts> {
  const lastSeed = lastSeedThatFits(arms.flatMap((arm) => [...arm.results.values()].map(({ seed }) => seed)));
  const rows = new Map<string, { waiting: string[]; size: number; packed: string[] }>();
  const pack = (waiting: string[]): string => gzipSync(`[${waiting.splice(0).join(",")}]`).toString("base64");
  const taken = new Set<unknown>();
  for await (const episode of episodesOf(runs)) {
    if (lastSeed !== undefined && episode.seed > lastSeed) continue;
    const arm = arms.find(({ model, toolset }) => model === episode.model && toolset === episode.toolset);
    const counted = arm?.results.get(pairKey(episode));
    if (counted?.ending !== episode.ending || taken.has(counted)) continue;
    taken.add(counted);
    const row = rows.get(rowKey(episode)) ?? { waiting: [], size: 0, packed: [] };
    rows.set(rowKey(episode), row);
    const json = shownJson(episode);
    row.waiting.push(json);
    row.size += json.length;
    if (row.size < BATCH_CHARACTERS) continue;
    row.packed.push(pack(row.waiting));
    row.size = 0;
  }
  return { packed: new Map([...rows].map(([key, row]) => [key, [...row.packed, pack(row.waiting)]])), lastSeed };
}

function shownJson(episode: Episode): string {
  const { toolset, seed, solved } = episode;
  const shown: Shown = { toolset, seed, solved, score: scoreWord(episode), blocks: blocksOf(episode) };
  // A browser obeys direction overrides, as a terminal does.
  return JSON.stringify(shown, (_, value) => (typeof value === "string" ? forTerminal(value) : value));
}

/** The first seed is kept whatever its size. */
function lastSeedThatFits(seeds: number[]): number | undefined {
  const firstOver = seeds.sort((a, b) => a - b)[MOST_TRANSCRIPTS];
  if (firstOver === undefined || seeds[0] === seeds.at(-1)) return undefined;
  return seeds.findLast((seed) => seed < firstOver) ?? firstOver;
}
