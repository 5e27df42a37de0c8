import { fileURLToPath } from "node:url";
import { gate, inspect } from "tooltrial";
import { expect, test } from "vitest";

const example = (file: string) => fileURLToPath(new URL(`../filesystem/${file}`, import.meta.url));

// `reference` is a script: it shows that the tasks and the server fit together, and says nothing of the wording.
// For that, name a model: TOOLTRIAL_MODEL=ollama:gemma3:4b npx vitest run examples/vitest
const model = process.env.TOOLTRIAL_MODEL || "reference";
const HOUR_MS = 3_600_000;

test("the tools are described, and stay within their budget of tokens", async () => {
  const { tokens, findings } = await inspect(example("reworded.yaml"));
  expect(tokens).toBeLessThan(300);
  expect(findings.filter(({ rule }) => rule === "missing_description")).toEqual([]);
});

test(`the new wording does no worse for ${model}`, { timeout: HOUR_MS }, async ({ signal }) => {
  const result = await gate({
    base: example("base.yaml"),
    head: example("reworded.yaml"),
    scenarios: example("tasks.yaml"),
    model,
    maxTime: "50m",
    signal,
  });
  expect(result.verdict, result.message).toBe("pass");
});
