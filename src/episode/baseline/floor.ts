import { groupOf, isTask } from "../../scenario/kinds.js";
import type { Scenario } from "../../scenario/load.js";
import type { Difficulty } from "../../scenario/types.js";
import { buildWorld } from "../../scenario/world/build.js";
import { gatherClues } from "./clues.js";
import { type Sample, TRIVIAL_AGENTS, viewsOf } from "./trivial-agents.js";

export type Tier = Difficulty | "questions";

export interface Share {
  right: number;
  episodes: number;
}

export interface AgentFloor {
  agent: string;
  /** Over the incidents; over the questions where there is no incident. */
  all: Share;
  tiers: Partial<Record<Tier, Share>>;
}

/** How often each trivial agent is right, lucky answers included, the best agent first. Tasks are left out. */
export function measureFloor(scenarios: Scenario[], seeds: number[]): AgentFloor[] {
  const samples = scenarios.flatMap((scenario) =>
    isTask(scenario)
      ? []
      : seeds.map((seed): Sample & { tier: Tier } => {
          const world = buildWorld(scenario, seed);
          const truth = { choice: world.closing.answer, server: world.closing.server?.id };
          const tier = groupOf(scenario).difficulty ?? "questions";
          return { scenario: scenario.name, seed, clues: gatherClues(world), truth, tier };
        }),
  );
  const tiers = [...new Set(samples.map(({ tier }) => tier))];
  const counted = tiers.length === 1 ? tiers : tiers.filter((tier) => tier !== "questions");
  const views = viewsOf(samples);

  const floors = Object.entries(TRIVIAL_AGENTS).flatMap(([agent, strategies]) => {
    const scores = strategies.map((strategy): AgentFloor => {
      const guesses = views.map(strategy);
      const right = samples.filter(({ truth }, index) => {
        const guess = guesses[index];
        return guess?.choice === truth.choice && (truth.server === undefined || guess?.server === truth.server);
      });
      const share = (wanted: Tier[]): Share => {
        const within = ({ tier }: { tier: Tier }): boolean => wanted.includes(tier);
        return { right: right.filter(within).length, episodes: samples.filter(within).length };
      };
      return { agent, all: share(counted), tiers: Object.fromEntries(tiers.map((tier) => [tier, share([tier])])) };
    });
    // A way of playing that suits only one tier must still show in that tier's floor.
    const bestIn = (tier: Tier): Share | undefined =>
      scores.map((score) => score.tiers[tier]).sort((a, b) => (b?.right ?? 0) - (a?.right ?? 0))[0];
    const best = scores.sort(bestFirst).slice(0, 1);
    return best.map((score) => ({ ...score, tiers: Object.fromEntries(tiers.map((tier) => [tier, bestIn(tier)])) }));
  });
  return samples.length === 0 ? [] : floors.sort(bestFirst);
}

function bestFirst(a: AgentFloor, b: AgentFloor): number {
  return b.all.right - a.all.right;
}
