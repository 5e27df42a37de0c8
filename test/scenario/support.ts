import { join } from "node:path";
import { InputError } from "../../src/base/errors.js";
import { parseDocuments } from "../../src/base/input/documents.js";
import { loadScenarios, parseScenario } from "../../src/scenario/load.js";
import { buildWorld } from "../../src/scenario/world/build.js";
import { loadToolsets } from "../../src/tools/load.js";
import { tempFolder, writeFiles } from "../support/cli.js";

export const incidents = loadScenarios(["incidents"]);
export const questions = loadScenarios(["questions"]);

export const seeds = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);
export const worldOf = (name, seed = 1) =>
  buildWorld(
    [...incidents, ...questions].find((each) => each.name === name),
    seed,
  );
export const scenarioFrom = (text) => parseScenario(parseDocuments(text, "mine.yaml")[0]);
export const saved = (name, content) => join(writeFiles(tempFolder(), { [name]: content }), name);
export const toolsetFrom = (text) => loadToolsets(["mine.yaml"], { read: (file) => parseDocuments(text, file) })[0];

/** An incident on the server `db`, whose first event is on line 7. */
export const withEvents = (...events) => `name: mine
servers: { db: { role: postgres, name: db-1 } }
jobs: { export: { on: db, every: 1h } }
incident: { on: db, rule: { metric: db.query_ms, above: 50 }, opened: 30m ago }
answer: { cause: disk_full, on: db }
timeline:
${events.map((event) => `  - ${typeof event === "string" ? event : JSON.stringify(event)}`).join("\n")}
`;

export function ask(world, op, args = {}) {
  const result = world.query(op, args);
  if ("problem" in result) throw new Error(`${op}: ${result.problem.reason}`);
  return result.value;
}

/** Each problem as `LINE: MESSAGE`. */
export function problemsOf(load) {
  try {
    load();
  } catch (error) {
    if (error instanceof InputError) return error.problems.map(({ line, message }) => `${line}: ${message}`);
    throw error;
  }
  return [];
}
