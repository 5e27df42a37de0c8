import { oneLine, wrapped } from "../../base/columns.js";
import { textTable } from "../../base/table.js";
import type { AgentFloor, Share, Tier } from "../../episode/baseline/floor.js";
import type { GuessingBaseline } from "../../episode/baseline/guessing.js";
import { type CheckResult, isFailure, type PairCheck } from "./check.js";

const TIERS: Tier[] = ["easy", "medium", "hard", "questions"];
/** Above these, a model's score says too little. Chance on the alerting server is 20%. */
const HIGH_FLOOR = { all: 0.35, hard: 0.25 };

const GUESSING: Record<GuessingBaseline["agent"], { above: number; advice: string }> = {
  "word matcher": {
    above: 0.7,
    advice:
      "Matching words finds the tool for most requests, so a model's score says little about the descriptions. " +
      "Write requests in a user's words, not the tools'.",
  },
  "calls everything": {
    above: 0.25,
    advice: "Calling every tool meets many of these tasks. Add max_calls or first to them.",
  },
  "calls nothing": { above: 0.5, advice: "Most of these tasks are met by calling nothing. Add some that need a tool." },
};

export function renderCheck(checked: CheckResult): string {
  const pairs = checked.toolsets.flatMap((toolset) => toolset.pairs);
  if (pairs.every(({ status }) => status === "uncovered")) return nothingCovered(pairs);
  // By name, so that a base stands above its variants.
  const result = { ...checked, toolsets: checked.toolsets.toSorted((a, b) => (a.name < b.name ? -1 : 1)) };
  const sections = [
    toolsetTable(result),
    grouped(
      result,
      "Out of these tool sets' reach, so comparisons leave them out:",
      ({ status }) => status === "uncovered",
    ),
    grouped(
      result,
      `Too large for a context of ${result.contextSize} tokens, so a run counts them as unsolved:`,
      ({ status }) => status === "overflow",
    ),
    floorTable(result.floor),
    guessingTable(result),
    failures(result),
    [verdict(result)],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

/** Most often a server's tool set was named without its tasks, or the other way round. */
function nothingCovered(pairs: PairCheck[]): string {
  return [
    "Failed: the files are valid, but no tool set can reach any of the scenarios:",
    ...[...new Set(pairs.flatMap(({ reason }) => reason ?? []))].flatMap((reason) => wrapped(reason, "  ")),
    "Name a tool set and its scenarios together, as in: tooltrial check toolset.yaml tasks.yaml",
  ].join("\n");
}

function toolsetTable({ toolsets }: CheckResult): string[] {
  const rows = toolsets.map(({ name, pairs }) => {
    const count = (...wanted: PairCheck["status"][]): number =>
      pairs.filter(({ status }) => wanted.includes(status)).length;
    const most = (key: "steps" | "peakContext"): number => Math.max(0, ...pairs.map((pair) => pair[key] ?? 0));
    const figures = [
      count("solved", "fits"),
      pairs.filter(isFailure).length,
      count("overflow"),
      count("uncovered"),
      most("steps"),
      most("peakContext"),
    ];
    return [oneLine(name), ...figures.map((figure) => String(figure || "-"))];
  });
  const header = ["tool set", "scenarios ok", "failed", "too large", "out of reach", "most steps", "most tokens"];
  return textTable([header, ...rows]);
}

/** Tool sets that share a list of scenarios share an entry. */
function grouped({ toolsets }: CheckResult, heading: string, wanted: (pair: PairCheck) => boolean): string[] {
  const groups = new Map<string, string[]>();
  for (const { name, pairs } of toolsets) {
    const found = pairs.filter(wanted);
    const reasons = [...new Set(found.map(({ reason }) => reason))];
    const why = reasons.length === 1 && reasons[0] ? ` (${reasons[0]})` : "";
    const list =
      found.length === pairs.length && found.length > 1
        ? "every scenario"
        : found.map(({ scenario }) => scenario).join(", ");
    if (found.length > 0) groups.set(list + why, [...(groups.get(list + why) ?? []), name]);
  }
  const entries = [...groups].flatMap(([list, names]) => [
    ...wrapped(`${names.join(", ")}:`, "  "),
    ...wrapped(list, "    "),
  ]);
  return entries.length === 0 ? [] : [heading, ...entries];
}

function floorTable(floor: AgentFloor[]): string[] {
  const [best] = floor;
  if (best === undefined) return [];
  const tiers = TIERS.filter((tier) => best.tiers[tier]);
  const rate = (share?: Share): number => (share ? share.right / share.episodes : 0);
  const percent = (share?: Share): string => `${(100 * rate(share)).toFixed(0)}%`;
  const rows = floor.map((each) => [each.agent, percent(each.all), ...tiers.map((tier) => percent(each.tiers[tier]))]);
  const high = floor.some((each) => rate(each.all) > HIGH_FLOOR.all || rate(each.tiers.hard) > HIGH_FLOOR.hard);
  const advice =
    `The guessing baseline is over ${100 * HIGH_FLOOR.all}%, or over ${100 * HIGH_FLOOR.hard}% on the hard ones. ` +
    "Add look-alike scenarios with the same alert and other causes, or a more prominent false lead.";
  return [
    "The guessing baseline: how often a simple rule picks the right answer, with no model",
    ...textTable([["rule", "all", ...tiers], ...rows]),
    ...(high ? wrapped(advice) : []),
  ];
}

function guessingTable({ toolsets }: CheckResult): string[] {
  const columns = toolsets.flatMap(({ name, guessing = [] }) => (guessing.length > 0 ? [{ name, guessing }] : []));
  const agents = columns[0]?.guessing.map(({ agent }) => agent) ?? [];
  const scoresOf = (wanted: string): GuessingBaseline[] =>
    columns.flatMap(({ guessing }) => guessing.filter(({ agent }) => agent === wanted));
  if (agents.length === 0) return [];
  const rows = agents.map((agent) => [agent, ...scoresOf(agent).map(({ right, tasks }) => `${right} of ${tasks}`)]);
  const high = agents.filter((agent) =>
    scoresOf(agent).some(({ right, tasks }) => right / tasks > GUESSING[agent].above),
  );
  return [
    "The guessing baseline: tasks in which a simple rule picks the right tools, ignoring arguments",
    ...textTable([["rule", ...columns.map(({ name }) => oneLine(name))], ...rows]),
    ...high.flatMap((agent) => wrapped(GUESSING[agent].advice)),
  ];
}

function failures({ toolsets }: CheckResult): string[] {
  return toolsets.flatMap(({ name, pairs }) =>
    pairs.filter(isFailure).flatMap(({ scenario, reason }) => wrapped(`${scenario} under ${name}: ${reason}`, "FAIL ")),
  );
}

function verdict({ toolsets, passed, seeds }: CheckResult): string {
  const pairs = toolsets.flatMap((toolset) => toolset.pairs);
  const count = (wanted: PairCheck["status"]): number => pairs.filter(({ status }) => status === wanted).length;
  const failed = pairs.filter(isFailure).length;
  if (!passed)
    return `Failed: ${failed} of ${pairs.length - count("uncovered")} combinations of scenario and tool set cannot be solved.`;
  const range = seeds.length === 1 ? `seed ${seeds[0]}` : `seeds ${seeds[0]} to ${seeds.at(-1)}`;
  const parts = [
    count("solved") > 0 &&
      `a script solves ${count("solved")} of ${count("solved") + count("overflow")} combinations of scenario and tool set, on ${range}`,
    count("overflow") > 0 && `the context overflows in ${count("overflow")}`,
    count("fits") > 0 && "every task expects only tools and arguments that exist (no tool was called)",
  ];
  return `Passed: ${parts.filter(Boolean).join("; ")}.`;
}
