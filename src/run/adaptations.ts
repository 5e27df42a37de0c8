import { EVERY_REQUEST } from "../model/adaptations.js";
import type { Manifest } from "./manifest.js";

interface Adapted {
  name: string;
  adaptations?: string[];
}

/** The manifest with these models' adaptations added. It keeps no temperature that no model was given. */
export function withAdaptations(manifest: Manifest, found: Adapted[]): Manifest {
  const models = manifest.models.map((model) => {
    const all = [model, ...found].flatMap(({ name, adaptations = [] }) => (name === model.name ? adaptations : []));
    return all.length === 0 ? model : { ...model, adaptations: [...new Set(all)].sort() };
  });
  const sampled = models.filter(({ backend }) => backend !== "script");
  const unused = sampled.length > 0 && sampled.every(({ adaptations }) => adaptations?.includes("no_temperature"));
  return { ...manifest, models, settings: unused ? { ...manifest.settings, temperature: null } : manifest.settings };
}

/** Why what was played under one name cannot be paired. Other adaptations show only in the episodes that need them. */
export function unlikeAdaptations(a: Adapted, b: Adapted): string[] {
  const [before, after] = [a, b].map(
    ({ adaptations = [] }) => EVERY_REQUEST.filter((key) => adaptations.includes(key)).join(", ") || "none",
  );
  if (a.name !== b.name || before === after) return [];
  return [`the adaptations that the server of ${a.name} needs differ: ${before} against ${after}`];
}
