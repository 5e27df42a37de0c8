import { whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { intervalText, lossText, MEASURE_NAMES, share, signed } from "../../compare/probe/figures.js";
import type { Optimization, ReportedEdit, ReportedTest } from "./result.js";
import type { Section } from "./section.js";

export function wordingSections(report: Optimization, longest: number): (Section | false | undefined)[] {
  const { edits, trials, sealed, rejected, improved, tokens, by = "call", patch } = report;
  const tests = [
    ...(rejected ? [testRow(`rejected, ${whole(rejected.tokens)} tokens`, rejected.sealed)] : []),
    ...(improved && "orders" in sealed ? [testRow(`written, ${whole(tokens.after)} tokens`, sealed)] : []),
  ];
  const last = "orders" in sealed ? sealed : rejected?.sealed;
  return [
    edits.length > 0 && editsSection(edits, longest),
    trials.length > 1 && {
      title: `Search: the ${MEASURE_NAMES[by]}, on requests that it was fitted to`,
      table: {
        rows: [
          ["design", "tokens", "score", ""],
          ...trials.map(({ name, tokens, score, kept }, index) => [
            name,
            whole(tokens),
            share(score),
            index === 0 ? "" : kept ? "kept" : "dropped",
          ]),
        ],
        worded: true,
      },
    },
    last && {
      title: `Sealed test: the ${MEASURE_NAMES[by]}, on ${whole(last.requests)} requests that the search never saw`,
      ...(tests.length === 0
        ? { items: [`The original has ${share(last.before)}.`] }
        : {
            table: {
              rows: [["design", "before", "after", "points", "95% interval", "as listed", "reversed"], ...tests],
            },
            items: last.losses.map((loss) => `lost in both orders: ${lossText(loss)}`),
          }),
    },
    patch &&
      patch.byHand.length > 0 && {
        title: "Not in the patch",
        items: patch.byHand.map(
          ({ place, reason, after }) => `${place}: ${reason}.${after ? ` New text: ${JSON.stringify(after)}` : ""}`,
        ),
      },
  ];
}

function testRow(name: string, test: ReportedTest): string[] {
  const { before, after, difference, orders } = test;
  return [
    name,
    share(before),
    share(after),
    signed(difference),
    intervalText(test),
    signed(orders.listed ?? 0),
    signed(orders.reversed ?? 0),
  ];
}

/** A tool's edits were tested together, so they stand under one sealed figure. */
function editsSection(edits: ReportedEdit[], longest: number): Section {
  const isMeasured = edits.some(({ effect }) => effect.search !== undefined || effect.sealed !== undefined);
  const row = (text: string, some: ReportedEdit[], effects: ReportedEdit["effect"] = {}): string[] => {
    const tokens = sum(some.map((edit) => edit.tokens));
    const figures = [effects.search, effects.sealed].map((value) => (value === undefined ? "" : signed(value)));
    const letters = [...text];
    const short = letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : text;
    return [short, `${tokens > 0 ? "+" : ""}${whole(tokens)}`, ...(isMeasured ? figures : [])];
  };
  const nameOf = (tools: string[]): string => (tools.length > 2 ? `${tools.length} tools` : tools.join(", "));
  const noise = groupBy(
    edits.filter(({ kind }) => kind === "schema"),
    ({ where }) => where,
  );
  const worded = groupBy(
    edits.filter(({ kind }) => kind !== "schema"),
    ({ tools }) => JSON.stringify(tools),
  );
  const rows = [
    ...[...noise].map(([where, same]) => row(`${nameOf(same.flatMap(({ tools }) => tools))}: drop ${where}`, same)),
    ...[...worded.values()].flatMap((own) => [
      row(nameOf(own[0].tools), own, { sealed: own[0].effect.sealed }),
      ...own.map((edit) => row(`  ${editText(edit)}`, [edit], { search: edit.effect.search })),
    ]),
  ];
  const rewrites = [...worded.values()].flatMap((own) => own.findLast(({ kind }) => kind === "rewrite") ?? []);
  return {
    title: isMeasured ? "Edits, and the change on each tool's tasks in points" : "Edits",
    table: { rows: [["", "tokens", ...(isMeasured ? ["search", "sealed"] : [])], ...rows] },
    items: rewrites.map(({ tools, after }) => `${tools[0]} → "${after}"`),
  };
}

function editText({ kind, where, before }: ReportedEdit): string {
  if (kind === "rewrite") return `new ${where}`;
  const place = where === "description" ? "" : ` from ${where.replace(/^argument /, "")}`;
  return `${kind}${place}${kind === "move" ? " to the instructions" : ""}: "${before}"`;
}
