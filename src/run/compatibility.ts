import { describeSampler } from "../model/sampler.js";
import { withAdaptations } from "./adaptations.js";
import type { Manifest } from "./manifest.js";

/** Why the episodes of two runs cannot be paired; empty when they can. */
export function differences(a: Manifest, b: Manifest): string[] {
  const found: string[] = [];
  const compare = (what: string, before: unknown, after: unknown): void => {
    if (before !== after) found.push(`${what} differs: ${before ?? "unknown"} against ${after ?? "unknown"}`);
  };
  compare("the version of the loop's wording", a.harness.wording, b.harness.wording);
  compare("the version of the world", a.harness.world, b.harness.world);
  compare("the version of the scoring (see tooltrial rescore)", a.harness.scoring, b.harness.scoring);
  compare("the scorer", a.scorer ?? "none", b.scorer ?? "none");
  compare("the primary metric", a.primary ?? "none", b.primary ?? "none");
  const [ours, theirs] = [a.settings.temperature, b.settings.temperature];
  compare("the temperature", ours ?? theirs, theirs ?? ours);
  compare("the context size", a.settings.contextSize, b.settings.contextSize);
  compare("the step limit", a.settings.maxSteps, b.settings.maxSteps);
  compare("the output limit", a.settings.maxOutputTokens, b.settings.maxOutputTokens);
  for (const [before, after] of namesakes(a.models, b.models)) {
    compare(`the back end of ${before.name}`, before.backend, after.backend);
    compare(`the digest of ${before.name}`, before.digest, after.digest);
    compare(`the sampler of ${before.name}`, describeSampler(before.sampler), describeSampler(after.sampler));
    compare(`the call mode of ${before.name}`, before.callMode, after.callMode);
  }
  for (const [before, after] of namesakes(a.scenarios, b.scenarios)) {
    if (before.hash !== after.hash) found.push(`the content of scenario ${before.name} differs`);
  }
  for (const [before, after] of namesakes(a.toolsets, b.toolsets)) {
    if (before.hash !== after.hash) found.push(`the content of tool set ${before.name} differs`);
  }
  return found;
}

/** One manifest for two runs that have no `differences`. The first one's base stays the base. */
export function joinManifests(a: Manifest, b: Manifest): Manifest {
  const name = (item: { name: string }): string => item.name;
  const joined = {
    ...a,
    settings: { ...a.settings, temperature: a.settings.temperature ?? b.settings.temperature },
    models: union(a.models, b.models, name),
    scenarios: union(a.scenarios, b.scenarios, name),
    toolsets: union(a.toolsets, b.toolsets, name),
    seeds: union(a.seeds, b.seeds, String).sort((x, y) => x - y),
    uncovered: union(a.uncovered, b.uncovered, ({ scenario, toolset }) => JSON.stringify([scenario, toolset])),
  };
  return withAdaptations(joined, b.models);
}

function namesakes<T extends { name: string }>(a: T[], b: T[]): [T, T][] {
  const byName = new Map(b.map((item) => [item.name, item]));
  return a.flatMap((item): [T, T][] => {
    const other = byName.get(item.name);
    return other ? [[item, other]] : [];
  });
}

function union<T>(a: T[], b: T[], keyOf: (item: T) => string): T[] {
  const known = new Set(a.map(keyOf));
  return [...a, ...b.filter((item) => !known.has(keyOf(item)))];
}
