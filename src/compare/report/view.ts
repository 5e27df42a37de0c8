import { plural } from "../../base/figures.js";
import { describeAdaptations, describeTemperature } from "../../model/adaptations.js";
import { armFacts } from "./facts.js";
import { type Footnotes, footnotes } from "./footnotes.js";
import { type Found, METRIC_NOUNS, whatWasFound } from "./sentences.js";
import { sideBySide, type Table, tablePerMetric } from "./tables.js";
import type { Arm, ModelPart, Summary } from "./types.js";

/** One model's report in plain, unescaped words, which text, markdown and HTML each lay out. */
export interface View extends Found {
  heading: string;
  /** How it was played, and whatever was left out. */
  preface: string[];
  tables: Table[];
  footnotes: Footnotes["list"];
  facts: { toolset: string; lines: string[] }[];
  advice: { toolset: string; lines: string[] }[];
}

export function partsOf({ models, arms, comparisons, primary }: Summary): ModelPart[] {
  const scripts = models.filter(({ backend }) => backend === "script").map(({ name }) => name);
  return models.map((model) => {
    const script = scripts.includes(model.name);
    return {
      model,
      script,
      primary: primary?.metric,
      familySize: comparisons.filter((each) => each.finding && scripts.includes(each.model) === script).length,
      arms: arms.filter((arm) => arm.model === model.name),
      comparisons: comparisons.filter((comparison) => comparison.model === model.name),
    };
  });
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
    ...whatWasFound(part),
    preface: prefaceOf(summary, part),
    tables: tables.filter((table) => table.rows.length > 0),
    footnotes: notes.list,
    facts: perArm(part.arms, (arm) => armFacts(arm, summary.uncovered)),
    advice: perArm(part.arms, (arm) => arm.advice),
  };
}

export function perArm(arms: Arm[], of: (arm: Arm) => string[]): View["facts"] {
  return arms.map((arm) => ({ toolset: arm.toolset, lines: of(arm) })).filter(({ lines }) => lines.length > 0);
}

function prefaceOf({ settings, primary, duplicates }: Summary, part: ModelPart): string[] {
  const { model, script, arms } = part;
  const scenarios = new Set(arms.flatMap((arm) => arm.scenarios.map((scenario) => scenario.name))).size;
  const episodes = arms.reduce((count, arm) => count + arm.episodes, 0);
  const size = `${plural(episodes, "episode")} on ${plural(scenarios, "scenario")}`;
  const lines = script
    ? [`${size}. This is a script, not a model: only the token figures mean anything.`]
    : [`${size}; ${model.backend}, ${model.callMode} calls, ${describeTemperature(settings.temperature, model)}.`];
  lines.push(...describeAdaptations(model));
  if (!script && part.comparisons.length > 0) lines.push(...howJudged(part, primary));
  if (duplicates > 0) lines.push(`Copies of ${plural(duplicates, "episode")} were skipped: each counts once.`);
  return lines;
}

function howJudged({ familySize }: ModelPart, primary: Summary["primary"]): string[] {
  const lines = [`The verdicts allow for ${plural(familySize, "comparison")}, and the intervals do not.`];
  if (primary === undefined) return lines;
  const { metric, cachedPairs } = primary;
  const seen = `, but ${plural(cachedPairs, "pair")} came from the response cache, and may have been seen before it was named`;
  return [
    ...lines,
    `The primary metric is ${METRIC_NOUNS[metric]}${cachedPairs > 0 ? seen : ", named before the run"}.`,
  ];
}

/** Escapes prose, and marks up the plain names that it has in backticks. */
export function withCode(text: string, plain: (text: string) => string, code: (name: string) => string): string {
  return text
    .split(/(?<=^|\s)`(\w[\w. -]{0,159})`(?=$|[\s.,])/)
    .map((piece, index) => (index % 2 === 0 ? plain(piece) : code(piece)))
    .join("");
}
