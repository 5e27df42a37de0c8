import { z } from "zod";
import { PROBE_VERSION } from "../../episode/probe/record.js";
import { countOffer } from "../../model/definition-tokens.js";
import type { ModelIdentity } from "../../model/types.js";
import type { Task } from "../../scenario/task.js";
import type { ToolProvider } from "../../tools/provider.js";
import { differences, joinManifests } from "../compatibility.js";
import { describeTrial } from "../describe.js";
import { manifestSchema } from "../manifest.js";
import { MEASURES, type ProbeSettings } from "./settings.js";

/** `probe.json`: a run's manifest, of one step and no seeds, and what a report needs besides the probes. */
export const probeManifestSchema = manifestSchema.extend({
  probe: z.object({ version: z.number(), by: z.enum(MEASURES), estimate: z.boolean().optional() }),
  /** The models whose servers list only their likeliest tokens. */
  inexact: z.array(z.string()),
  /** For each tool set, the estimated tokens of its definitions, with each tool under the server's own name. */
  offers: z.array(
    z.object({
      toolset: z.string(),
      tokens: z.number(),
      tools: z.array(z.object({ name: z.string(), tokens: z.number() })),
    }),
  ),
});

export type ProbeManifest = z.infer<typeof probeManifestSchema>;

export function describeProbes(
  tasks: Task[],
  providers: ToolProvider[],
  models: { identity: ModelIdentity; exact: boolean }[],
  settings: ProbeSettings,
): ProbeManifest {
  const identities = models.map(({ identity }) => identity);
  return {
    ...describeTrial(tasks, providers, identities, { ...settings, maxSteps: 1, seeds: 0 }),
    probe: {
      version: PROBE_VERSION,
      by: settings.by,
      estimate: (settings.estimate && settings.by === "call") || undefined,
    },
    inexact: models.flatMap(({ identity, exact }) => (exact ? [] : [identity.name])),
    offers: providers.map((provider) => {
      const { tokens, tools } = countOffer(provider);
      return {
        toolset: provider.toolset.name,
        tokens,
        tools: provider.tools.map(({ ownName }, index) => ({ name: ownName, tokens: tools[index]?.tokens ?? 0 })),
      };
    }),
  };
}

/** Why the probes of two runs cannot be paired; empty when they can. */
export function probeDifferences(a: ProbeManifest, b: ProbeManifest): string[] {
  return [
    ...differences(a, b),
    ...(a.probe.version === b.probe.version ? [] : ["the version of the probe differs"]),
    ...(a.probe.by === b.probe.by ? [] : [`--by differs: ${a.probe.by} against ${b.probe.by}`]),
    ...(a.probe.by === b.probe.by && a.probe.estimate !== b.probe.estimate
      ? ["only one estimates calls, as a gate or --estimate does"]
      : []),
  ];
}

export function joinProbeManifests(a: ProbeManifest, b: ProbeManifest): ProbeManifest {
  const added = b.offers.filter(({ toolset }) => !a.offers.some((offer) => offer.toolset === toolset));
  return {
    ...a,
    ...joinManifests(a, b),
    inexact: [...new Set([...a.inexact, ...b.inexact])],
    offers: [...a.offers, ...added],
  };
}
