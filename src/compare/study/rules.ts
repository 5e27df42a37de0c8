// The rules, fixed before any model ran on the study's seeds. They share one correction, so a new rule changes
// every verdict, and belongs in a new study.

import type { DecisionName } from "../../episode/decisions/record.js";

/** Paths under the bundled `scenarios/`, each at so many seeds. */
export interface Worlds {
  scenarios: string[];
  seeds: number;
  /** What a second model family gets in their place, at one seed. */
  fewer?: string[];
}

/** A claim about tool design, and the two tool sets that test it. */
export interface Rule {
  /** The row's anchor in docs/method/findings.md. */
  id: string;
  claim: string;
  /** The advice if the claim is contradicted. */
  opposite: string;
  keeps: string;
  breaks: string;
  /** Where it acts. The metric is the probability of a right move there: at `arguments`, of a right time window. */
  probe?: { decision: DecisionName; worlds: Worlds };
}

export function easy(...names: string[]): string[] {
  return names.map((name) => `incidents/easy/${name}.yaml`);
}

/**
 * Each alert's first and second easy incident in the alphabet. `backup-at-peak` comes second, since a job shows its
 * evidence before any time window is chosen.
 */
const FIRSTS = easy("agent-stuck", "index-dropped", "client-certificate-lapsed", "connection-leak", "data-drive-dying");
const SECONDS = easy("mail-quota-spent", "backup-at-peak", "password-not-rotated", "heap-leak", "export-fills-disk");

/** Fifteen causes, whose evidence a log query shows. */
export const EASY: Worlds = { scenarios: ["incidents/easy"], seeds: 1, fewer: FIRSTS };
/** For the rules of the route that have moved the evidence reached by over 30 points in whole episodes. */
const TEN: Worlds = { ...EASY, scenarios: [...FIRSTS, ...SECONDS] };
export const QUESTIONS: Worlds = { scenarios: ["questions"], seeds: 1 };
/** Those that one result answers. */
const LOOKED_UP: Worlds = {
  scenarios: [
    "method-change-impact",
    "new-errors-in-test",
    "slowest-span",
    "throwing-method",
    "top-exception-endpoint",
  ].map((name) => `questions/${name}.yaml`),
  seeds: 2,
};

const DURATIONS = {
  claim: "Use ISO 8601 durations, not plain words",
  opposite: "Use plain words, not ISO 8601 durations",
};

/** In the order in which they are probed: the cheap ones first. */
export const RULES: Rule[] = [
  {
    id: "shape",
    claim: "Shape tools around the job, not the API",
    opposite: "Mirror the API",
    keeps: "compact",
    breaks: "naive",
    probe: { decision: "route", worlds: TEN },
  },
  {
    id: "one-tool",
    claim: "Do not fold all tools into one",
    opposite: "Fold the tools into one with an action argument",
    keeps: "compact",
    breaks: "compact-one-tool",
    probe: { decision: "route", worlds: TEN },
  },
  {
    id: "crowd",
    claim: "Keep 40 other tools out of the client",
    opposite: "Leave other servers' tools in the client",
    keeps: "compact",
    breaks: "compact-crowded",
    probe: { decision: "route", worlds: TEN },
  },
  {
    id: "errors",
    claim: "Explain a bad call instead of returning nothing",
    opposite: "Answer a bad call with an empty result",
    keeps: "compact",
    breaks: "compact-silent-errors",
    probe: { decision: "recover", worlds: EASY },
  },
  {
    id: "names",
    claim: "Give tools specific names",
    opposite: "Give tools short, general names",
    keeps: "compact",
    breaks: "compact-vague-names",
    probe: { decision: "route", worlds: EASY },
  },
  {
    id: "descriptions",
    claim: "Say how to use a tool, not only what it does",
    opposite: "Describe a tool in one line",
    keeps: "compact",
    breaks: "compact-one-line",
    probe: { decision: "route", worlds: EASY },
  },
  {
    id: "lookups",
    claim: "Merge look-ups that go together",
    opposite: "Give each kind of record its own look-up",
    keeps: "compact",
    breaks: "compact-lookups",
    probe: { decision: "route", worlds: EASY },
  },
  {
    id: "intent",
    claim: "Describe tools by the user's intent",
    opposite: "Describe tools by what they return",
    keeps: "analytics-intent",
    breaks: "analytics",
    probe: { decision: "route", worlds: QUESTIONS },
  },
  {
    id: "time",
    claim: "Use plain words for time, not Unix seconds",
    opposite: "Use Unix seconds for time, not plain words",
    keeps: "compact",
    breaks: "compact-unix-time",
    probe: { decision: "arguments", worlds: EASY },
  },
  {
    id: "durations",
    ...DURATIONS,
    keeps: "compact-iso-durations",
    breaks: "compact",
    probe: { decision: "arguments", worlds: EASY },
  },
  {
    id: "comments",
    claim: "Explain a result's fields in it",
    opposite: "Leave explanations out of results",
    keeps: "analytics-commented",
    breaks: "analytics",
    probe: { decision: "conclude", worlds: LOOKED_UP },
  },
  {
    id: "tables",
    claim: "Return tables, not JSON",
    opposite: "Return JSON, not tables",
    keeps: "compact-table",
    breaks: "compact",
    probe: { decision: "conclude", worlds: EASY },
  },
  {
    id: "summaries",
    claim: "Return summaries, not pages of records",
    opposite: "Return pages of records, not summaries",
    keeps: "compact",
    breaks: "compact-pages",
    probe: { decision: "conclude", worlds: EASY },
  },
  {
    id: "question-durations",
    claim: `${DURATIONS.claim}, for questions`,
    opposite: `${DURATIONS.opposite}, for questions`,
    keeps: "analytics-iso-durations",
    breaks: "analytics",
  },
];

export type ProbedRule = Required<Rule>;

export const PROBED_RULES = RULES.filter((rule): rule is ProbedRule => rule.probe !== undefined);

/** The design that the other one is set against. Its probes serve all of its rules. */
export function baseOf({ keeps, breaks }: Rule): string {
  return [keeps, breaks].includes("analytics") ? "analytics" : "compact";
}
