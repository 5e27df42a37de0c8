import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";

test("flags beat variables, which beat the file", async () => {
  const config = "model: Reference\nscenarios: heap-leak\nout: run\nseeds: 5\nfirst_seed: 7\nmax-steps: 4\n";
  const cwd = writeFiles(tempFolder(), { "tooltrial.yml": config });
  await tooltrial(["run", "--max-steps", "6"], { cwd, env: { TOOLTRIAL_SEEDS: "2", TOOLTRIAL_MAX_STEPS: "5" } });
  expect(JSON.parse(readFileSync(join(cwd, "run", "run.json"), "utf8"))).toMatchObject({
    format: 1,
    seeds: [7, 8],
    settings: { maxSteps: 6, temperature: 0.7, contextSize: 8192 },
  });
});

test.each([
  [["run", "--sedes", "2"], "Did you mean --seeds?"],
  [["rnu"], "Did you mean run?"],
  [["run", "--seeds", "many"], '--seeds: must be a number, not "many"'],
  [["run", "--calls", "promted"], 'Did you mean "prompted"?'],
  [["run", "--shard", "3/2"], "--shard: must be I/N"],
  [["run", "--timeout", "30"], "--timeout: must be a length of time with its unit"],
  [["run", "--toolsets", "compcat"], 'Did you mean "compact"?'],
  [["run", "--scenarios", "heap-leek"], 'Did you mean "heap-leak"?'],
  [["run", "--model", "olama:gemma3:4b"], "ollama:"],
  [["run", "--model", "gguf:none.gguf"], "none.gguf"],
  [["report", "nowhere"], "nowhere: is not a run's folder"],
])("%j exits 2 with one message", async (args, message) => {
  const { code, stdout, stderr } = await tooltrial(args, { env: { TOOLTRIAL_MODEL: "reference" } });
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("the errors of the file, the variables and the flags come at once", async () => {
  const cwd = writeFiles(tempFolder(), { "tooltrial.yaml": "seeds: 2\nmodle: reference\n" });
  const { code, stderr } = await tooltrial(["run", "--seeds", "0"], { cwd, env: { TOOLTRIAL_CALLS: "x" } });
  expect(code).toBe(2);
  expect(stderr).toMatch(
    /tooltrial\.yaml:2: unknown key "modle"\. Did you mean "model"\?\nTOOLTRIAL_CALLS: .*\n--seeds: /,
  );
});

test("list prints the bundled items as JSON", async () => {
  const { scenarios, toolsets } = JSON.parse((await tooltrial(["list", "--format", "json"])).stdout);
  expect(scenarios).toContainEqual({ name: "export-fills-disk", cause: "disk_full", difficulty: "easy" });
  expect(toolsets).toContainEqual(expect.objectContaining({ name: "naive" }));
});
