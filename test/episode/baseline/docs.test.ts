import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { OPERATIONS } from "../../../src/scenario/world/vocabulary.js";
import { saved } from "../../scenario/support.js";
import { tooltrial } from "../../support/cli.js";
import { toolsets } from "../../tools/simulated/support.js";

const page = (name) => readFileSync(new URL(`../../../docs/reference/${name}.md`, import.meta.url), "utf8");

test("the manual's scenarios are solved under its tool sets", async () => {
  const examples = [...(page("scenarios") + page("toolsets")).matchAll(/```yaml\n(?:#.*\n)?(name: [^`]+)```/g)];
  const files = examples.map(([, text]) => saved("example.yaml", text));
  const { code, stdout } = await tooltrial(["check", ...files, "--toolsets", "analytics", "--seeds", "3"]);
  expect([code, stdout]).toEqual([0, expect.stringContaining("a script solves 2 of 2 combinations")]);
});

test("the manual lists every bundled tool set and every operation", () => {
  const names = [...toolsets.map(({ name }) => name), ...Object.keys(OPERATIONS)];
  expect(names.filter((name) => !page("toolsets").includes(`\`${name}\``))).toEqual([]);
});
