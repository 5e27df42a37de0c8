import type { DecisionName } from "../../../../episode/decisions/record.js";
import type { Design, TimeStyle } from "../../../../tools/simulated/format.js";
import { borrowed } from "./borrowed.js";
import { type Level, mapTools, textsOf } from "./level.js";
import { lookUpLevels } from "./look-ups.js";
import { sizeLevels } from "./result-size.js";
import { descriptionLevels, idHintLevels, nameLevels } from "./wording.js";

export interface Factor {
  name: string;
  /** Where it acts, and so where it is measured. */
  decisions: DecisionName[];
  /** The most promising first. */
  levels(design: Design): Level[];
}

const TIME_STYLES: TimeStyle[] = ["natural", "iso-durations", "iso-timestamps", "unix-seconds"];
const NAMES_A_STYLE = /\b(?:unix|epoch|iso|rfc|plain words)\b/i;

export const FACTORS: Factor[] = [
  { name: "time", decisions: ["arguments"], levels: timeLevels },
  // Not `silent`, which passes a failure off as an empty result.
  { name: "errors", decisions: ["recover"], levels: levelsOf("errors", ["instructive", "generic"]) },
  { name: "look-ups", decisions: ["route"], levels: lookUpLevels },
  // They also say how to fill a call in, as with where to start a window.
  { name: "descriptions", decisions: ["route", "arguments"], levels: descriptionLevels },
  { name: "ids", decisions: ["arguments"], levels: idHintLevels },
  { name: "names", decisions: ["route"], levels: nameLevels },
  { name: "clock", decisions: ["arguments"], levels: levelsOf("clock", ["told"]) },
  { name: "loading", decisions: ["route"], levels: loadingLevels },
  // The size decides whether a call shows the evidence, and how much stands around it.
  { name: "result size", decisions: ["arguments", "conclude"], levels: sizeLevels },
  { name: "result form", decisions: ["conclude"], levels: levelsOf("results", ["table", "json"]) },
  { name: "comments", decisions: ["conclude"], levels: commentLevels },
];

function levelsOf<K extends "errors" | "results" | "clock">(key: K, values: Design[K][]): Factor["levels"] {
  return (design) => values.map((value) => ({ name: value, design: { ...design, [key]: value } }));
}

/** None where a text names the style, since it would become false. */
function timeLevels(design: Design): Level[] {
  if (NAMES_A_STYLE.test([design.instructions, ...Object.values(design.tools).map(textsOf)].join("\n"))) return [];
  return TIME_STYLES.map((time) => ({ name: time, design: { ...design, time, result_time: undefined } }));
}

function loadingLevels(design: Design): Level[] {
  const separate = { ...design, merge_into: undefined };
  return [
    { name: "each tool listed", design: { ...separate, loading: "upfront" } },
    ...(design.crowd > 0 ? [{ name: "on demand", design: { ...separate, loading: "on-demand" as const } }] : []),
  ];
}

function commentLevels(design: Design): Level[] {
  const bare = mapTools(design, (tool) => ({ ...tool, comment: undefined }));
  return [...borrowed(design, "comment"), { name: "none", design: bare }];
}
