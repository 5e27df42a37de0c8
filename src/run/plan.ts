import { join } from "node:path";
import { hashOf } from "../base/hash.js";
import type { Episode } from "../episode/score/episode.js";
import type { Manifest } from "./manifest.js";
import type { Settings } from "./settings.js";

/** One episode to play, by the names of its parts. */
export type Job = Pick<Episode, "scenario" | "seed" | "toolset" | "model">;

/** An outside server may remember only its last prompt, so each arm plays this many episodes in a row. */
const WARM_BLOCK = 4;

export function jobKey({ scenario, seed, toolset, model }: Job): string {
  return JSON.stringify([scenario, seed, toolset, model]);
}

/** Every episode of a run, with the arms interleaved so that any beginning of it is a fair comparison. */
export function planJobs(manifest: Manifest, shard?: Settings["shard"]): Job[] {
  const uncovered = new Set(manifest.uncovered.map(({ scenario, toolset }) => JSON.stringify([scenario, toolset])));
  const worlds = manifest.seeds
    .flatMap((seed) => manifest.scenarios.map(({ name }) => ({ scenario: name, seed })))
    .filter((_, position) => shard === undefined || position % shard.count === shard.index - 1);

  const jobs: Job[] = [];
  for (const model of manifest.models) {
    const size = model.backend === "ollama" || model.backend === "openai" ? WARM_BLOCK : 1;
    for (let start = 0; start < worlds.length; start += size) {
      // Turning the order round lets the arm that ended one block begin the next.
      const toolsets = (start / size) % 2 === 0 ? manifest.toolsets : manifest.toolsets.toReversed();
      for (const { name: toolset } of toolsets) {
        for (const world of worlds.slice(start, start + size)) {
          if (!uncovered.has(JSON.stringify([world.scenario, toolset])))
            jobs.push({ ...world, toolset, model: model.name });
        }
      }
    }
  }
  return jobs;
}

/** Without `--out` the inputs name the folder: the same command resumes, more seeds extend, and an edit starts anew. */
export function folderFor(manifest: Manifest, { out, shard }: Pick<Settings, "out" | "shard">): string {
  if (out !== undefined) return out;
  const { harness, scorer, primary, settings, scenarios, toolsets, seeds } = manifest;
  const models = manifest.models.map(({ name, digest, callMode }) => ({ name, digest, callMode }));
  const inputs = { harness, scorer, primary, settings, models, scenarios, toolsets, firstSeed: seeds[0] };
  const hash = hashOf(inputs).slice(0, 8);
  const slug = (names: string[], joint: string): string =>
    (names.length > 2 ? `${names[0]}-and-${names.length - 1}-more` : names.join(joint))
      .replace(/[^\p{L}\p{N}.]+/gu, "-")
      .slice(0, 50);
  const parts = [
    slug(
      toolsets.map(({ name }) => name),
      "-vs-",
    ),
    slug(
      models.map(({ name }) => name),
      "-and-",
    ),
    hash,
    ...(shard ? [`shard-${shard.index}-of-${shard.count}`] : []),
  ];
  return join("results", parts.join("_"));
}
