// The study's comparisons, fixed before any of its episodes was played. A new question gets a new part: a rule added
// to an old one would change the verdicts that it shares a correction with.

/** A claim about tool design, and the two tool sets that test it. One of them is the base of its part. */
export interface Rule {
  /** The row's anchor in docs/method/findings.md. */
  id: string;
  claim: string;
  keeps: string;
  breaks: string;
}

/** One run's folder, and one family for Holm's correction. */
export interface Part {
  name: string;
  title: string;
  exploratory: boolean;
  /** Folders under the bundled `scenarios/`, and how many they hold. */
  scenarios: { folders: string[]; count: number };
  seeds: number;
  base: string;
  rules: Rule[];
}

/** Lower seeds were read while the scenarios and the loop's wording were being written. */
export const FIRST_SEED = 2000;

const INCIDENTS = { folders: ["incidents/easy", "incidents/medium"], count: 25 };

const SHAPE = { claim: "Shape tools around the job, not the API", keeps: "compact", breaks: "naive" };

export const PARTS: Part[] = [
  {
    name: "decided",
    title: "Main comparisons",
    exploratory: false,
    scenarios: INCIDENTS,
    seeds: 4,
    base: "compact",
    rules: [
      { id: "shape", ...SHAPE },
      {
        id: "time",
        claim: "Use plain words for time, not Unix seconds",
        keeps: "compact",
        breaks: "compact-unix-time",
      },
      {
        id: "errors",
        claim: "Explain a bad call instead of returning nothing",
        keeps: "compact",
        breaks: "compact-silent-errors",
      },
    ],
  },
  {
    name: "variants",
    title: "One factor at a time",
    exploratory: true,
    scenarios: INCIDENTS,
    seeds: 2,
    base: "compact",
    rules: [
      { id: "lookups", claim: "Merge look-ups that go together", keeps: "compact", breaks: "compact-lookups" },
      { id: "one-tool", claim: "Do not fold all tools into one", keeps: "compact", breaks: "compact-one-tool" },
      { id: "names", claim: "Give tools specific names", keeps: "compact", breaks: "compact-vague-names" },
      {
        id: "descriptions",
        claim: "Say how to use a tool, not only what it does",
        keeps: "compact",
        breaks: "compact-one-line",
      },
      {
        id: "durations",
        claim: "Use ISO 8601 durations, not plain words",
        keeps: "compact-iso-durations",
        breaks: "compact",
      },
      { id: "summaries", claim: "Return summaries, not pages of records", keeps: "compact", breaks: "compact-pages" },
      { id: "tables", claim: "Return tables, not JSON", keeps: "compact-table", breaks: "compact" },
      { id: "crowd", claim: "Keep 40 other tools out of the client", keeps: "compact", breaks: "compact-crowded" },
    ],
  },
  {
    name: "questions",
    title: "Questions",
    exploratory: true,
    scenarios: { folders: ["questions"], count: 8 },
    seeds: 2,
    base: "analytics",
    rules: [
      { id: "intent", claim: "Describe tools by the user's intent", keeps: "analytics-intent", breaks: "analytics" },
      { id: "comments", claim: "Explain a result's fields in it", keeps: "analytics-commented", breaks: "analytics" },
      {
        id: "question-durations",
        claim: "Use ISO 8601 durations, not plain words",
        keeps: "analytics-iso-durations",
        breaks: "analytics",
      },
    ],
  },
  {
    name: "second-model",
    title: "A second model",
    exploratory: true,
    scenarios: INCIDENTS,
    seeds: 2,
    base: "compact",
    rules: [{ id: "second-model", ...SHAPE }],
  },
];

/** `second-model` is a piece of `decided`, for a model that plays nothing else. */
export const DEFAULT_PARTS = ["decided", "variants", "questions"];

/** The base comes first. */
export function toolsetsOf({ base, rules }: Part): string[] {
  return [...new Set([base, ...rules.flatMap(({ keeps, breaks }) => [keeps, breaks])])];
}
