// What the study runs, fixed before any result on its seeds was read. docs/method/study.md gives the reasons.

import { baseOf, easy, QUESTIONS, RULES, type Rule, type Worlds } from "./rules.js";

/** Lower seeds were read while the scenarios, the designs and the harness were being written. */
export const FIRST_SEED = 3000;
export const MAX_STEPS = 10;

const EASY_AND_MEDIUM = ["incidents/easy", "incidents/medium"];

/** In the order in which they run. */
export const PROBING_PARTS = ["probes", "second-family", "calls", "search", "episodes"] as const;

/** Whole episodes of some tool sets, the base first. */
export interface Play extends Worlds {
  toolsets: string[];
  firstSeed: number;
}

/** Both modes play these. Probes measure constrained calls, so episodes keep to them unless they plainly hold a model back. */
export const CALLS = {
  play: {
    toolsets: ["compact", "naive"],
    scenarios: easy("agent-stuck", "backup-at-peak", "client-certificate-lapsed"),
    seeds: 1,
    firstSeed: 1,
  } satisfies Play,
  /** Free calls are chosen if they reach the evidence in so many more of the six episodes. */
  lead: 3,
};

/** It splits the causes itself, searches one half and probes the other once. */
export const SEARCH = { from: "compact", scenarios: EASY_AND_MEDIUM, mostTokens: 100_000 };

/** The search's design joins these, on the half that it did not search, in worlds that no probe saw. */
export const EPISODES = { toolsets: ["compact", "naive"], seeds: 1, firstSeed: FIRST_SEED + 100 };

/** Rules tested by whole episodes alone: one folder, and one family for Holm's correction. */
export interface EpisodePart extends Play {
  name: string;
  exploratory: boolean;
  rules: Rule[];
}

function episodePart(name: string, scenarios: string[], seeds: number, ids: string[]): EpisodePart {
  const rules = ids.flatMap((id) => RULES.filter((rule) => rule.id === id));
  const toolsets = [...new Set(rules.flatMap((rule) => [baseOf(rule), rule.keeps, rule.breaks]))];
  return {
    name,
    exploratory: name !== "decided",
    scenarios,
    seeds,
    firstSeed: 2000,
    toolsets,
    rules,
  };
}

/** They need no probabilities, cost three times as much and decide less. */
export const EPISODE_PARTS = [
  episodePart("decided", EASY_AND_MEDIUM, 4, ["shape", "time", "errors"]),
  episodePart("variants", EASY_AND_MEDIUM, 2, [
    ...["lookups", "one-tool", "names", "descriptions"],
    ...["durations", "summaries", "tables", "crowd"],
  ]),
  episodePart("questions", QUESTIONS.scenarios, 2, ["intent", "comments", "question-durations"]),
  episodePart("second-model", EASY_AND_MEDIUM, 2, ["shape"]),
];

/** What a model without probabilities plays by default. `second-model` is a piece of `decided`. */
export const WITHOUT_PROBABILITIES = ["decided", "variants", "questions"];

export const PART_NAMES: string[] = [...PROBING_PARTS, ...EPISODE_PARTS.map(({ name }) => name)];
