import { percent, plural } from "../../base/figures.js";
import type { DecisionName } from "../../episode/decisions/record.js";
import { points } from "../report/figures.js";
import { type Findings, type Row, SEARCH_ROW } from "./findings.js";
import { agreementOn, caveatsOn, type RuleVerdict, verdictOn } from "./verdicts.js";

const RIGHT_MOVES: Record<DecisionName, string> = {
  route: "picking a tool that leads on",
  arguments: "a time window that holds the evidence",
  recover: "a valid call after a bad one",
  conclude: "the right answer from the evidence",
};

/** What an author should do on the first model's evidence, the largest effect first, and what need not worry them. */
export function adviceFrom([own, ...others]: Findings[]): { heading: string; items: string[] } {
  if (own === undefined) return { heading: "Nothing has been measured yet.", items: [] };
  if (own.script)
    return { heading: `${own.model} is a script, not a model: only the token figures mean anything.`, items: [] };
  const rows = [...own.rows.values()];
  const rules = rows.filter(({ rule }) => rule.id !== SEARCH_ROW);
  if (rows.length === 0) return { heading: `No rule has been measured on ${own.model} yet.`, items: [] };
  const having = (from: Row[], ...verdicts: RuleVerdict[]): Row[] =>
    from.filter((row) => verdicts.includes(verdictOn(row)));
  const decided = having(rules, "supported", "contradicted", "negligible").length;
  const acts = having(rows, "supported", "contradicted").sort((a, b) => gainOf(b).size - gainOf(a).size);
  const negligible = having(rules, "negligible");
  const slight = negligible
    .filter(({ probe }) => !probe?.overRoute)
    .map((row) => `"${row.rule.claim}"${doubts(row, others)}`);
  const [unclear, unmeasured] = [having(rules, "unclear").length, having(rules, "not measured").length];
  return {
    heading: `Advice for ${own.model}, with ${decided} of ${plural(rules.length, "rule")} decided:`,
    items: [
      ...acts.map((row) => {
        const { from, to } = gainOf(row);
        const deed = verdictOn(row) === "supported" ? row.rule.claim : row.rule.opposite;
        return `${deed}. The chance of ${outcomeOf(row)} rises from ${percent(from)} to ${percent(to)}${doubts(row, others)}.`;
      }),
      ...negligible.flatMap((row) => {
        const { rule, probe } = row;
        if (!probe?.overRoute) return [];
        const deed = probe.overRoute > 0 ? rule.claim : rule.opposite;
        return `${deed}. It gains under 5 points a step, but about ${points(Math.abs(probe.overRoute))} over the route to the evidence${doubts(row, others)}.`;
      }),
      ...(slight.length > 0
        ? [`Choose by tokens or taste where the effect on the probed step is under 5 points: ${slight.join("; ")}.`]
        : []),
      ...(unclear > 0
        ? [`No advice follows from ${plural(unclear, "unclear rule")}, whose effect may still be large.`]
        : []),
      ...(unmeasured > 0 ? [`The study has not yet measured ${plural(unmeasured, "rule")}.`] : []),
    ],
  };
}

function gainOf({ probe, episodes }: Row): { from: number; to: number; size: number } {
  const sides = probe
    ? [probe.before, probe.after]
    : [episodes?.solved.baseValue ?? 0, episodes?.solved.headValue ?? 0];
  const [from, to] = [Math.min(...sides), Math.max(...sides)];
  return { from, to, size: to - from };
}

function outcomeOf({ rule, probe }: Row): string {
  if (probe === undefined) return "solving a scenario";
  return rule.probe ? RIGHT_MOVES[rule.probe.decision] : "a right move";
}

function doubts(row: Row, others: Findings[]): string {
  const differing = others.flatMap(({ model, rows }) => {
    const theirs = rows.get(row.rule.id);
    const verdict = theirs ? verdictOn(theirs) : "not measured";
    return [verdictOn(row), "unclear", "not measured"].includes(verdict) ? [] : [`the rule is ${verdict} on ${model}`];
  });
  const all = [
    ...(row.probe?.caveats ?? caveatsOn(row)),
    ...(agreementOn(row) === "disagree" ? ["whole episodes disagree"] : []),
    ...differing,
  ];
  return all.length > 0 ? ` (${all.join("; ")})` : "";
}
