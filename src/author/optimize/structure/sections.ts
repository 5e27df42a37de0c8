import { plural, whole } from "../../../base/figures.js";
import { intervalText, share, signed } from "../../../compare/probe/figures.js";
import type { Optimization, ReportedEdit, ReportedTest } from "../result.js";
import type { Change } from "../sealed.js";
import type { Section } from "../section.js";

export function structureSections({ edits, trials, sealed, rejected }: Optimization): (Section | false)[] {
  const test = "orders" in sealed ? sealed : undefined;
  return [
    trials.length > 0 && {
      title: "Search: the chance of a right move where each factor acts, on causes that it was fitted to",
      table: {
        rows: [
          ["factor", "tokens", "causes", "before", "after", ""],
          ...trials.map(({ name, tokens, score, kept, against }) => [
            name,
            whole(tokens),
            whole(against?.causes ?? 0),
            share(against?.score ?? score),
            share(score),
            `${kept ? "kept" : "dropped"}, at ${against?.decisions.join(" and ")}`,
          ]),
        ],
        worded: true,
      },
    },
    edits.length > 0 && editsSection(edits),
    test !== undefined && {
      title: `Sealed test${rejected ? " of the rejected design" : ""}, on ${plural(test.requests, "cause")} that the search never saw`,
      table: { rows: [["decision", "before", "after", "points", "95% interval"], ...testRows(test)] },
    },
  ];
}

function editsSection(edits: ReportedEdit[]): Section {
  const figure = (change?: number): string => (change === undefined ? "" : signed(change));
  const rows = edits.map(({ where, after, tokens, effect }) => [
    `${where}: ${after}`,
    `${tokens > 0 ? "+" : ""}${whole(tokens)}`,
    figure(effect.search),
    figure(effect.sealed),
  ]);
  return {
    title: "Edits, and the change where each acts, in points. The sealed figure is of all the edits together",
    table: { rows: [["", "tokens", "search", "sealed"], ...rows] },
  };
}

function testRows(test: ReportedTest): string[][] {
  const decisions: [string, Change][] = Object.entries(test.decisions ?? {});
  if (decisions.length > 1) decisions.push(["their mean", test]);
  return decisions.map(([name, change]) => [
    name,
    share(change.before),
    share(change.after),
    signed(change.difference),
    intervalText(change),
  ]);
}
