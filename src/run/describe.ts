import { InputError } from "../base/errors.js";
import { hashOf } from "../base/hash.js";
import { WORDING_VERSION } from "../episode/agent/wording.js";
import { whyUncovered } from "../episode/baseline/coverage.js";
import { SCORING_VERSION } from "../episode/score/episode.js";
import type { ModelIdentity } from "../model/types.js";
import type { Scenario } from "../scenario/load.js";
import { WORLD_VERSION } from "../scenario/world/build.js";
import type { Toolset } from "../tools/load.js";
import type { ToolProvider } from "../tools/provider.js";
import type { Manifest } from "./manifest.js";
import type { Settings } from "./settings.js";
import { traitsOf } from "./traits.js";

export function describeTrial(
  scenarios: Scenario[],
  providers: ToolProvider[],
  models: ModelIdentity[],
  { temperature, contextSize, maxSteps, maxOutputTokens, seeds, firstSeed }: Settings,
): Manifest {
  return {
    format: 1,
    harness: { wording: WORDING_VERSION, world: WORLD_VERSION, scoring: SCORING_VERSION },
    settings: { temperature, contextSize, maxSteps, maxOutputTokens },
    models,
    scenarios: scenarios.map(({ name, hash }) => ({ name, hash })),
    toolsets: providers.map((provider) => {
      const { name, extends: parent } = provider.toolset;
      return { name, hash: contentHash(provider), extends: parent, traits: traitsOf(provider) };
    }),
    seeds: Array.from({ length: seeds }, (_, index) => firstSeed + index),
    uncovered: providers.flatMap(({ toolset }) => uncoveredBy(toolset, scenarios)),
  };
}

export function uncoveredBy(toolset: Toolset, scenarios: Scenario[]): Manifest["uncovered"] {
  const uncovered = scenarios.flatMap((scenario) => {
    const reason = whyUncovered(toolset, scenario);
    return reason === undefined ? [] : [{ scenario: scenario.name, toolset: toolset.name, reason }];
  });
  if (uncovered.length < scenarios.length) return uncovered;
  throw new InputError(
    `${toolset.name} suits none of these scenarios: ${uncovered[0]?.reason}. Choose other --scenarios or --toolsets.`,
  );
}

/** A server can change its tools while the file that names it stays the same. */
export function contentHash({ toolset, tools, instructions, recordingHash }: ToolProvider): string {
  return hashOf([toolset.hash, JSON.stringify(tools), instructions, ...(recordingHash ? [recordingHash] : [])]);
}
