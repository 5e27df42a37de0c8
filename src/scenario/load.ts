import { resolve } from "node:path";
import { collectProblems, InputError } from "../base/errors.js";
import { type Document, readDocuments } from "../base/input/documents.js";
import { locateFiles } from "../base/input/locate.js";
import { problemAt } from "../base/input/validate.js";
import { parseIncident, parseQuestion } from "./parse.js";
import { parseTask } from "./task.js";
import type { Scenario } from "./types.js";

export type { Incident, Question, Scenario } from "./types.js";

/** Each reference is a file, a folder, a bundled scenario or group, or a key of `given`. With none, the bundled incidents. */
export function loadScenarios(references: string[], given = new Map<string, Document>()): Scenario[] {
  const wanted = references.length === 0 ? ["incidents"] : references;
  const located = collectProblems(wanted, (reference) =>
    given.has(reference) ? [reference] : locateFiles(reference, "scenarios"),
  ).flat();
  // `easy incidents` names some files twice, which is no clash of names.
  const files = new Map(located.map((file) => [resolve(file), file])).values();
  const seen = new Map<string, Document>();
  const parseNew = (document: Document): Scenario => {
    const scenario = parseScenario(document);
    const other = seen.get(scenario.name);
    if (other !== undefined) {
      const place = `${other.file}:${other.lineOf(["name"]) ?? 1}`;
      const message = `The name "${scenario.name}" is already used at ${place}. Rename one of the two.`;
      throw new InputError([problemAt(document, ["name"], message)]);
    }
    seen.set(scenario.name, document);
    return scenario;
  };
  const scenarios = collectProblems(files, (file) => {
    const document = given.get(file);
    return collectProblems(document ? [document] : readDocuments(file), parseNew);
  }).flat();
  return withRootClusters(scenarios);
}

/** A paraphrase of a paraphrase belongs with the first request. In a circle, the least name stands for all. */
function withRootClusters(scenarios: Scenario[]): Scenario[] {
  const originals = new Map(scenarios.flatMap((each) => (each.kind === "task" ? [[each.name, each.cluster]] : [])));
  const rootOf = (name: string): string => {
    const line: string[] = [];
    let current = name;
    for (; !line.includes(current); current = originals.get(current) ?? current) line.push(current);
    return line.slice(line.indexOf(current)).sort()[0] ?? name;
  };
  return scenarios.map((each) => (each.kind === "task" ? { ...each, cluster: rootOf(each.name) } : each));
}

/** Keys tell the kind. A document with none of the telling ones is most likely a task that lacks its `expect`. */
export function parseScenario(document: Document): Scenario {
  const has = (key: string): boolean => Object.hasOwn(Object(document.value), key);
  if (has("expect")) return parseTask(document);
  if (has("incident")) return parseIncident(document);
  if (has("options") || has("needs_evidence")) return parseQuestion(document);
  return has("servers") || has("timeline") ? parseIncident(document) : parseTask(document);
}
