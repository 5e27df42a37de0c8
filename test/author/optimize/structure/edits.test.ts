import fc from "fast-check";
import { expect, test } from "vitest";
import { toolsetText } from "../../../../src/author/optimize/files.js";
import { editsOf } from "../../../../src/author/optimize/structure/edits.js";
import { extended, keysBetween } from "../../../../src/author/optimize/structure/extend.js";
import { fitnessCheck } from "../../../../src/author/optimize/structure/fitness.js";
import { routeTokens } from "../../../../src/author/optimize/structure/tokens.js";
import { countOffer } from "../../../../src/model/definition-tokens.js";
import { loadOneToolset } from "../../../../src/run/one-toolset.js";
import { loadSettings } from "../../../../src/run/settings.js";
import { loadScenarios } from "../../../../src/scenario/load.js";
import { buildWorld } from "../../../../src/scenario/world/build.js";
import { compile } from "../../../../src/tools/simulated/compile.js";
import type { SimulatedToolset } from "../../../../src/tools/simulated/format.js";
import { tempFolder, writeFiles } from "../../../support/cli.js";

const load = (reference: string) => loadOneToolset(reference) as SimulatedToolset;
const [naive, compact] = [load("naive"), load("compact")];

function edited(toolset: SimulatedToolset, factor: string, level: string) {
  const edit = editsOf(toolset).find(({ where, after }) => where === factor && after.includes(level));
  return edit?.apply(toolset) as SimulatedToolset;
}

test("any chain of edits is written as a file that loads as what was measured, and names only tools that exist", () => {
  const starts = ["naive", "compact", "compact-lookups", "compact-pages", "compact-one-tool", "analytics"].map(load);
  const folder = tempFolder();
  fc.assert(
    fc.property(fc.constantFrom(...starts), fc.array(fc.nat(), { minLength: 2, maxLength: 5 }), (start, picks) => {
      const end = picks.reduce((toolset, pick) => {
        const edits = editsOf(toolset).filter(({ apply }) => apply(toolset).hash !== toolset.hash);
        return edits[pick % edits.length].apply(toolset);
      }, start);
      const keys = keysBetween(start.design, end.design);
      writeFiles(folder, { "x.yaml": toolsetText({ name: "x", parent: { name: start.name } }, keys, "x.yaml", "") });
      expect(load(`${folder}/x.yaml`).hash).toBe(end.hash);
      const gone = Object.keys(start.design.tools).filter((key) => !(key in end.design.tools));
      const texts = JSON.stringify(Object.values(end.design.tools).map(({ name: _, ...tool }) => tool));
      expect(gone.filter((key) => new RegExp(`\\b${key}\\b`).test(texts))).toEqual([]);
    }),
    { seed: 1, numRuns: 8 },
  );
});

test("merged look-ups follow the incident's ids, and only a tool that nothing else needs goes", () => {
  const { tools } = edited(naive, "look-ups", "records").design;
  expect(tools.get_incident_details.calls).toMatchObject({
    server: { op: "servers.get", id: "$incident.server_id" },
    rule: { op: "alert_rules.get", id: "$incident.rule_id" },
  });
  expect(Object.keys(naive.design.tools).filter((key) => !(key in tools))).toEqual(["get_alert_rule_details"]);
  expect(Object.keys(edited(naive, "look-ups", "one tool").design.tools)).not.toContain("list_metrics");
});

test("summaries replace pages, with their argument and their words", () => {
  const { query_logs: logs } = edited(naive, "result size", "summaries").design.tools;
  expect(Object.values(logs.calls)).toMatchObject([{ op: "logs.summary" }]);
  expect(JSON.stringify(logs)).not.toMatch(/page|newest/);
});

test("no edit makes a description false", () => {
  const saying = (description: string) =>
    extended(compact, { tools: { query_logs: { description } } }) as SimulatedToolset;
  expect(edited(compact, "time", "unix").design.time).toBe("unix-seconds");
  expect(edited(saying("Give times in plain words."), "time", "unix")).toBeUndefined();
  expect(edited(compact, "result size", "4 patterns").design.tools.query_logs.calls.patterns.limit).toBe(4);
  expect(edited(saying("Gives eight patterns."), "result size", "patterns")).toBeUndefined();
});

test("wording is borrowed only for a tool that does the same", () => {
  const own = extended(compact, { tools: { query_logs: { calls: { patterns: { limit: 5 } } } } }) as SimulatedToolset;
  const { tools } = edited(own, "descriptions", "compact-colleague").design;
  expect(tools.query_metrics).toEqual(load("compact-colleague").design.tools.query_metrics);
  expect(tools.query_logs).toEqual(own.design.tools.query_logs);
});

test("tokens count the results as well as the definitions", () => {
  const worlds = loadScenarios(["heap-leak"]).map((scenario) => buildWorld(scenario as never, 1));
  const table = edited(naive, "result form", "table");
  expect(countOffer(compile(table.design))).toEqual(countOffer(compile(naive.design)));
  expect(routeTokens(table, worlds)).toBeLessThan(routeTokens(naive, worlds));
});

test("a design that loses evidence or coverage is unfit, and such an original is refused", async () => {
  const [scenarios, settings] = [loadScenarios(["heap-leak"]), loadSettings({})];
  const whyUnfit = await fitnessCheck(compact, scenarios, settings);
  const blind = { query_metrics: null, query_logs: { calls: { patterns: { start: "1s", fields: ["count"] } } } };
  const [cut, uncovered] = [blind, { list_sources: null }].map(
    (tools) => extended(compact, { tools }) as SimulatedToolset,
  );
  expect(await whyUnfit(edited(compact, "result form", "table"))).toBeUndefined();
  expect(await whyUnfit(cut)).toContain("heap-leak");
  expect(await whyUnfit(uncovered)).toContain("could not solve");
  await expect(fitnessCheck(cut, scenarios, settings)).rejects.toThrow("compact cannot solve heap-leak");
});
