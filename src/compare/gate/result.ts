import type { Sides } from "../../run/sides/load.js";
import type { ProbeFindings, ProbeOutcome } from "../probe/gate/verdict.js";
import type { Change } from "./changes.js";
import type { Divergence } from "./divergence.js";
import type { Decision } from "./procedure.js";

export interface ScenarioResult {
  name: string;
  /** Those with an error are not counted. */
  pairs: number;
  /** Episodes solved. */
  base: number;
  head: number;
  /** Shown by its own test. Other differences between `base` and `head` may be chance. */
  collapsed: boolean;
}

/** What the pairs showed. */
export interface Behaviour {
  model: string;
  /** A script played, so the result says nothing of any model. */
  scripted: boolean;
  margin: number;
  /** All that were played: the random ones, those that cover or follow up a scenario, and those with an error. */
  pairs: number;
  errors: number;
  /** Pairs that were read from `out` and not played now. */
  resumed: number;
  lastError?: string;
  /** The random pairs without an error, and how many of them each side solved. */
  random: { pairs: number; base: number; head: number };
  tokensPerEpisode?: { base: number; head: number };
  /** Episodes that overflowed the context. The prompt that did not fit is in no token count. */
  overflows: Sides<number>;
  /** Calls that a real server answered with an error, and calls that their task had no use for. */
  toolErrors: Sides<number>;
  needlessCalls: Sides<number>;
  calls: Record<"base" | "head", { made: number; unrecorded: number }>;
  scenarios: ScenarioResult[];
  /** Scenarios that head solved less often than base, the largest loss first. */
  worse: string[];
  /** Scenarios that base did not solve in any pair played. */
  neverSolved: string[];
  /** The result's `uncoveredTools` or, on simulated scenarios, the changed tools that no episode called. */
  uncoveredTools: string[];
  parting?: Divergence;
  /** When the pairs or the time ran out: about how many pairs in all would decide. */
  pairsToDecide?: number;
}

/** What one way of comparing the two sides found. */
export type Outcome = Pick<GateResult, "verdict" | "reason" | "message" | "behaviour" | "probes"> & {
  notCompared?: string[];
  /** The scenarios that neither side solved, on which no loss could have shown. */
  unsolved?: string[];
};

export interface GateResult {
  format: 1;
  verdict: Decision["verdict"];
  reason:
    | Decision["reason"]
    | ProbeOutcome["reason"]
    | "unseen"
    | "identical"
    | "token_growth"
    | "tokens_only"
    | "unsolvable"
    | "uncovered"
    | "placeholders"
    | "dry_run";
  /** As the command exits, so it takes `onUndecided` into account. */
  exitCode: 0 | 1 | 3 | 4;
  /** The reason in a sentence or two. */
  message: string;
  base: string;
  head: string;
  changes: Change[];
  /** Definitions and instructions, estimated in the o200k vocabulary. `growth` and `limit` are shares of `base`. */
  tokens: { base: number; head: number; growth: number; limit: number; accepted?: number };
  /** Changed tools of a real server that no task expects, or only tasks that neither side solved. */
  uncoveredTools: string[];
  notCompared: string[];
  /** A gate that asked a model has one of these two: the first by episodes, the second by choice or call. */
  behaviour?: Behaviour;
  probes?: ProbeFindings;
}
