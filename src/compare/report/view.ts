import { plural } from "../../base/figures.js";
import { describeAdaptations, describeTemperature } from "../../model/adaptations.js";
import { armFacts } from "./facts.js";
import { type Footnotes, footnotes } from "./footnotes.js";
import { closingSentence, wasteCaveat } from "./sentences.js";
import { sideBySide, type Table, tablePerMetric } from "./tables.js";
import type { Arm, ModelPart, Summary } from "./types.js";

/** One model's report in plain, unescaped words, which text, markdown and HTML each lay out. */
export interface View {
  heading: string;
  /** How it was played, and whatever was left out. */
  preface: string[];
  tables: Table[];
  footnotes: Footnotes["list"];
  facts: { toolset: string; lines: string[] }[];
  advice: { toolset: string; lines: string[] }[];
  closing: string;
}

export function partsOf(summary: Summary): ModelPart[] {
  return summary.models.map((model) => ({
    model,
    script: model.backend === "script",
    arms: summary.arms.filter((arm) => arm.model === model.name),
    comparisons: summary.comparisons.filter((comparison) => comparison.model === model.name),
  }));
}

/** Two tool sets stand side by side where that `fits`. Otherwise each metric has a table, and each tool set a row. */
export function viewOf(summary: Summary, part: ModelPart, fits: (table: Table) => boolean = () => true): View {
  let notes = footnotes(part);
  let tables = part.arms.length <= 2 ? [sideBySide(part, notes)] : [];
  if (!tables.some(fits)) {
    notes = footnotes(part);
    tables = tablePerMetric(part, notes);
  }
  return {
    heading: part.model.name,
    preface: prefaceOf(summary, part),
    tables: tables.filter((table) => table.rows.length > 0),
    footnotes: notes.list,
    facts: perArm(part.arms, (arm) => armFacts(arm, summary.uncovered)),
    advice: perArm(part.arms, (arm) => arm.advice),
    closing: closingSentence(part) + wasteCaveat(part),
  };
}

export function perArm(arms: Arm[], of: (arm: Arm) => string[]): View["facts"] {
  return arms.map((arm) => ({ toolset: arm.toolset, lines: of(arm) })).filter(({ lines }) => lines.length > 0);
}

export function prefaceOf({ settings, duplicates }: Summary, { model, script, arms }: ModelPart): string[] {
  const scenarios = new Set(arms.flatMap((arm) => arm.scenarios.map((scenario) => scenario.name))).size;
  const episodes = arms.reduce((count, arm) => count + arm.episodes, 0);
  const size = `${plural(episodes, "episode")} on ${plural(scenarios, "scenario")}`;
  const lines = script
    ? [`${size}. This is a script, not a model: only the token figures mean anything.`]
    : [`${size}; ${model.backend}, ${model.callMode} calls, ${describeTemperature(settings.temperature, model)}.`];
  lines.push(...describeAdaptations(model));
  if (duplicates > 0) lines.push(`Copies of ${plural(duplicates, "episode")} were passed over: each counts once.`);
  return lines;
}

/** Escapes prose, and marks up the plain names that it has in backticks. */
export function withCode(text: string, plain: (text: string) => string, code: (name: string) => string): string {
  return text
    .split(/(?<=^|\s)`(\w[\w. -]{0,159})`(?=$|[\s.,])/)
    .map((piece, index) => (index % 2 === 0 ? plain(piece) : code(piece)))
    .join("");
}
