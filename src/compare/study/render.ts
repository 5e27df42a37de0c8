import { wrapped } from "../../base/columns.js";
import { percent, plural, whole } from "../../base/figures.js";
import { describeAdaptations, describeTemperature } from "../../model/adaptations.js";
import { differenceText, points, pText } from "../report/figures.js";
import { markdownText } from "../report/markdown.js";
import type { Comparison } from "../report/types.js";
import type { Finding, Findings } from "./findings.js";

const HEADER = ["Rule", "Kept / broken by", "Solved", "Difference", "Evidence reached", "Tokens", "Verdict"];
const UNMEASURED = { solved: "-", difference: "-", evidence: "-", tokens: "-", verdict: "not measured" };

export function findingsText(all: Findings[]): string {
  const blocks = all.flatMap((findings) => [
    [heading(findings), preface(findings)].flatMap((line) => wrapped(line)),
    ...findings.rows.map((row) => {
      const { solved, difference, evidence, tokens, verdict } = figuresOf(row, findings);
      const designs = `${row.rule.keeps} against ${row.rule.breaks}: solved ${solved}, ${difference}`;
      const details = isScript(findings) ? [`tokens ${tokens}`] : [designs, `evidence ${evidence}; tokens ${tokens}`];
      return [...wrapped(`${row.rule.claim}: ${verdict}`), ...details.flatMap((line) => wrapped(line, "  "))];
    }),
    ...findings.warnings.map((line) => wrapped(line)),
  ]);
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** Each row has its rule's id as an anchor, which `inspect` points to. */
export function findingsMarkdown(all: Findings[]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const blocks = all.flatMap((findings) => {
    const rows = findings.part.rules.map(({ id, claim, keeps, breaks }) => {
      const row = findings.rows.find(({ rule }) => rule.id === id);
      const { solved, difference, evidence, tokens, verdict } = row ? figuresOf(row, findings) : UNMEASURED;
      const figures = [solved, difference, evidence, tokens, verdict].map(markdownText);
      return line([`<a id="${id}"></a>${markdownText(claim)}`, `\`${keeps}\` / \`${breaks}\``, ...figures]);
    });
    return [
      `### ${markdownText(heading(findings))}`,
      markdownText(preface(findings)),
      [line(HEADER), line(HEADER.map(() => ":--")), ...rows].join("\n"),
      ...findings.warnings.map(markdownText),
    ];
  });
  return `${blocks.join("\n\n")}\n`;
}

function isScript({ model }: Findings): boolean {
  return model.backend === "script";
}

function heading({ part }: Findings): string {
  return `${part.title}${part.exploratory ? " (exploratory)" : ""}`;
}

function preface(findings: Findings): string {
  const { part, model, settings, rows } = findings;
  const [first] = rows;
  if (first === undefined)
    return `${model.name} has not played this part's episodes, all and no others, so there is no verdict.`;
  if (isScript(findings)) return `${model.name} is a script, not a model: only the token figures mean anything.`;
  const size = `${plural(part.seeds, "seed")}, ${plural(first.solved.pairs, "pair")} a rule`;
  const how = `${model.name}, ${model.callMode} calls, ${describeTemperature(settings.temperature, model)}, ${size}.`;
  return [how, ...describeAdaptations(model), "Differences are the rule kept minus the rule broken."].join(" ");
}

function figuresOf(row: Finding, findings: Findings): typeof UNMEASURED {
  const { solved, evidence } = row;
  const tokens = `${findings.estimated ? "≈" : ""}${tokenChange(row.tokens)}`;
  if (isScript(findings)) return { ...UNMEASURED, tokens };
  return {
    solved: `${percent(solved.headValue)} / ${percent(solved.baseValue)}`,
    difference: `${inPoints(solved)}, ${pText(solved.adjustedP)}`,
    evidence: evidence ? inPoints(evidence) : "-",
    tokens,
    verdict: verdictText(row),
  };
}

function inPoints(comparison: Comparison): string {
  const { difference, interval } = differenceText(comparison);
  return `${difference} points ${interval}`;
}

function tokenChange(tokens: Comparison): string {
  const { difference, interval } = differenceText(tokens);
  return `${difference} ${interval} on ${whole(tokens.baseValue)}`;
}

function verdictText({ verdict, solved: { detectable, wouldHelp } }: Finding): string {
  if (verdict !== "unclear") return verdict;
  if (wouldHelp === "easier_scenarios") return "unclear; neither side solved any";
  if (wouldHelp === "harder_scenarios") return "unclear; both sides solved all";
  return `unclear; ${detectable ? `${points(detectable)} could have shown` : "too small a run to show any difference"}`;
}
