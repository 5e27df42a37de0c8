import type { PairedTest } from "../../base/stats/paired.js";
import type { Rate } from "../../base/stats/rate.js";
import type { Interval } from "../../base/stats/sample.js";
import type { Verdict } from "../../base/stats/verdict.js";
import type { Episode, Outcome, ScoredCall, TOKEN_PARTS, Tokens } from "../../episode/score/episode.js";
import type { Manifest } from "../../run/manifest.js";
import type { JudgedMetric } from "../../run/primary.js";
import type { MistakeCount } from "./mistakes.js";

/** What every format is written from, and what `--format json` prints. docs/reference/reports.md explains each field. */
export interface Summary {
  format: 1;
  settings: Manifest["settings"];
  /** Named before the run. `cachedPairs` came whole from the response cache, and so may have been seen before that. */
  primary?: { metric: JudgedMetric; cachedPairs: number };
  models: ModelSummary[];
  arms: Arm[];
  comparisons: Comparison[];
  uncovered: Manifest["uncovered"];
  /** Episodes that were stored more than once, and counted once. */
  duplicates: number;
}

/** One model's part of a summary. The base comes first. */
export interface ModelPart {
  model: ModelSummary;
  script: boolean;
  primary?: JudgedMetric;
  /** How many verdicts were judged together, those on other models included. */
  familySize: number;
  arms: Arm[];
  comparisons: Comparison[];
}

export type ModelSummary = Manifest["models"][number] & {
  base: string;
  /** What a cluster is in this model's episodes. */
  cluster: "cause" | "scenario" | "cause or scenario";
};

export interface Arm {
  toolset: string;
  model: string;
  /** The model is a script, so only the token figures mean anything. */
  script: boolean;
  /** The episodes that the figures rest on. The next three counts are not among them. */
  episodes: number;
  errors: number;
  /** Finished, but no other tool set has a score for the same scenario and seed. */
  unpaired: number;
  unplayed: number;
  firstError?: string;
  /** Of `episodes`, those whose first prompt did not fit. They are in no figure of tokens or calls. */
  neverAsked: number;
  solved: Rate | null;
  /** The closing answer was right, lucky answers included. Tasks have none. */
  right: Rate | null;
  evidence: Rate | null;
  correctCalls: Rate | null;
  noBadCall: Rate | null;
  /** Episodes without a call. They are left out of `correctCalls`, and count towards `noBadCall`. */
  noCall: number;
  lucky: number;
  /** The unsolved episodes, by where they were lost. */
  lost: Record<Stage, number>;
  /** pass^1, pass^2 and so on. */
  passK: number[];
  steps: number | null;
  tokens: (Tokens & { perSolved: number | null }) | null;
  cachedShare: number | null;
  endings: Partial<Record<Episode["ending"], number>>;
  outcomes: Partial<Record<Outcome, number>>;
  recovered: number;
  /** Calls that a server answered with a JSON-RPC error, and not with a tool's own. */
  protocolErrors: number;
  /** Neither keeps a task from being solved. */
  toolErrors: Waste;
  needlessCalls: Waste;
  notRun: Partial<Record<NonNullable<ScoredCall["notRun"]>, number>>;
  confusions: { expected: string; picked: string; episodes: number }[];
  mistakes: MistakeCount[];
  advice: string[];
  /** By difficulty, for the scenarios that have one. */
  tiers: Solves[];
  scenarios: Solves[];
}

/** Where an unsolved episode was lost. */
export type Stage = "firstCall" | "evidence" | "answer";

export interface Waste {
  calls: number;
  /** The episodes that had such a call, and those of them that count as solved. */
  episodes: number;
  solved: number;
}

export interface Solves {
  name: string;
  episodes: number;
  solved: number;
}

export type MetricName =
  | "solved"
  | "evidence"
  | "correctCalls"
  | "noBadCall"
  | "toolErrors"
  | "needlessCalls"
  | "steps"
  | "tokens"
  | `tokens.${(typeof TOKEN_PARTS)[number]}`
  | "peakContext"
  | "tokensBothSolved";

export interface Comparison extends PairedTest, Interval {
  model: string;
  base: string;
  head: string;
  metric: MetricName;
  pairs: number;
  clusters: number;
  /** Each side on these pairs, weighted as the test weighs them, so that `difference` is the one minus the other. */
  baseValue: number;
  headValue: number;
  /** The designs' text makes the difference the same in every pair, so `low` and `high` equal it. */
  constant?: true;
  /** The verdict that reports show, for solved, evidence, correct calls and tokens. All of a report's hold together. */
  finding?: Verdict;
  basis?: Basis;
  /** This and the rest ask only whether head solves more, with Holm's correction over one model's tool sets. */
  adjustedP: number;
  verdict: "better" | "worse" | "unclear";
  /** Why the verdict is `unclear`. A `descriptive` metric is any but `solved`. */
  reason?: "not_significant" | "errors" | "script" | "descriptive";
  /** This and the next two are for `solved` only. */
  errorPairs?: number;
  /** Null when no difference, however large, would be found reliably. */
  detectable?: number | null;
  wouldHelp?: "seeds" | "scenarios" | "either" | "easier_scenarios" | "harder_scenarios";
}

/** What a `finding` rests on. All but `alpha` are for an unclear one. */
export interface Basis extends Pick<Comparison, "detectable" | "wouldHelp"> {
  /** Its share of the report's 5% chance of a false claim. */
  alpha: number;
  reason?: "not_significant" | "errors" | "overflow";
}
