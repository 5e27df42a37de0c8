import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { summarise } from "../../../src/compare/report/summary.js";
import { tempFolder, tooltrial } from "../../support/cli.js";
import { arm, call, writeRun } from "./support.js";

const stored = tempFolder();
const designs = [
  "naive",
  "compact",
  "compact-silent-errors",
  "compact-unix-time",
  "compact-one-tool",
  "compact-one-line",
];
const flags = ["--scenarios", "heap-leak", "--seeds", "1", "--model", "reference", "--out", stored];
const played = tooltrial(["run", "--toolsets", ...designs, ...flags]);

/** The advice for a bundled design, as a run describes it, whose episodes all made one bad call. */
async function adviceOn(design, fields, { callMode = "prompted", traits = true } = {}) {
  await played;
  const entry = JSON.parse(readFileSync(join(stored, "run.json"), "utf8")).toolsets.find(({ name }) => name === design);
  const episodes = arm(design, "00", () => ({ calls: [call(fields)] }));
  const toolsets = [traits ? entry : { ...entry, traits: undefined }];
  const folder = writeRun(episodes, { toolsets, models: [{ name: "stub", backend: "ollama", callMode }] });
  return (await summarise([folder])).arms[0].advice.join(" ");
}

test.each([
  [{ outcome: "bad_time" }, "plain words", "compact-unix-time", "compact"],
  [{ outcome: "unknown_reference" }, "valid values in the error", "compact-silent-errors", "compact"],
  [{ missedWindow: "after" }, "causes come before", "compact-one-line", "compact"],
  [{}, "Merge look-ups", "naive", "compact"],
  [{ outcome: "unknown_tool" }, "Consider that name", "compact", "compact-one-tool"],
])("after %j, %j is said to %s and not to %s", async (fields, advice, lacking, having) => {
  expect(await adviceOn(lacking, fields)).toContain(advice);
  expect(await adviceOn(having, fields)).not.toContain(advice);
  // A run from before the traits were stored.
  expect(await adviceOn(having, fields, { traits: false })).not.toContain(advice);
});

test("flat schemas are not to be flattened, nor constrained calls constrained", async () => {
  expect(await adviceOn("compact", { outcome: "malformed" })).toMatch(/parsed\. Try --calls constrained\.$/);
  const constrained = await adviceOn("compact", { outcome: "malformed" }, { callMode: "constrained" });
  expect(constrained).toMatch(/parsed\. Raise --max-output-tokens/);
  expect(constrained).not.toContain("--calls");
});

test("an id made up before an earlier call of the same reply was answered is not laid to the design", async () => {
  const adviceAt = async (step) => {
    const calls = [call({ step: 1 }), call({ step, outcome: "unknown_reference" })];
    return (await summarise([writeRun(arm("compact", "00", () => ({ calls })))])).arms[0].advice.join(" ");
  };
  expect(await adviceAt(1)).toMatch(/without waiting.*not the design's fault\.$/);
  expect(await adviceAt(2)).toContain("List the valid values");
});

test("advice on a design that is not known says so", async () => {
  const episodes = arm("compact", "00", () => ({ calls: [call({ outcome: "bad_time" })] }));
  expect((await summarise([writeRun(episodes)])).arms[0].advice[0]).toContain("plain words, if that is not so already");
});
