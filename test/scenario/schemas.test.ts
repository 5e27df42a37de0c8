import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { bundlePath, locateFiles } from "../../src/base/input/locate.js";
import { tempFolder } from "../support/cli.js";
import { withEvents } from "./support.js";

const root = join(bundlePath("scenarios"), "..");
const read = (folder, name) => JSON.parse(readFileSync(join(folder, `${name}.schema.json`), "utf8"));
const fits = Object.fromEntries(
  ["scenario", "toolset"].map((name) => [
    name,
    new Ajv({ strictTypes: false, strictTuples: false }).compile(read(join(root, "schemas"), name)),
  ]),
);

test("the schemas are what scripts/write-schemas.mjs writes", () => {
  const fresh = tempFolder();
  execFileSync(process.execPath, [join(root, "scripts/write-schemas.mjs"), fresh]);
  for (const name of Object.keys(fits)) expect(read(join(root, "schemas"), name)).toEqual(read(fresh, name));
});

test.each([
  ["scenario", ["scenarios", "examples/filesystem/tasks.yaml"]],
  ["toolset", ["toolsets", "examples/filesystem/base.yaml", "examples/filesystem/reworded.yaml"]],
])("the %s schema accepts the bundled files", (name, paths) => {
  for (const file of paths.flatMap((path) => locateFiles(join(root, path), "scenarios"))) {
    for (const document of parseAllDocuments(readFileSync(file, "utf8"))) {
      expect(fits[name](document.toJS()) || fits[name].errors, file).toBe(true);
    }
  }
});

test("a task's argument may be a literal or a matcher", () => {
  const task = "{ name: a, prompt: b, expect: { calls: [{ tool: t, arguments: { n: 1, path: { contains: x } } }] } }";
  expect(fits.scenario(parse(task))).toBe(true);
});

test.each([
  ["scenario", withEvents("{ at: -5m, on: db, log: app, mesage: x }")],
  ["scenario", withEvents("{ at: -5m, on: db, log: app, level: loud }")],
  ["scenario", "{ name: a, prompt: b, options: [c] }"],
  ["toolset", "{ name: a }"],
  ["toolset", "{ name: a, extends: compact, time: unix }"],
  ["toolset", "{ name: a, extends: compact, tools: { a: { calls: { b: { op: logs.sumary } } } } }"],
  ["toolset", "{ name: a, server: { comand: x } }"],
])("the %s schema refuses mistake %#", (name, text) => {
  expect(fits[name](parse(text))).toBe(false);
});
