import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../../support/cli.js";
import { callText, fakeProbeServer, type Script } from "../../../support/fake-prober.js";

const project = () => writeFiles(tempFolder(), { "mine.yaml": "name: mine\nextends: compact\nerrors: generic\n" });

/** It gives up after an error, unless the error says what to do. */
const heedsAdvice: Script = ({ system, prompt, read }) => {
  const tools = [...system.matchAll(/^\{"name":"(\w+)"/gm)].map(([, name]) => name);
  const server_id = /srv-\d+/.exec(read.join())?.[0];
  const mends = /Valid values|must come before/.test(prompt) ? 0.6 : 0.1;
  return {
    ...Object.fromEntries(tools.map((name) => [callText(name, { server_id, start: "1 day ago" }), 0.001])),
    [callText("query_logs", { server_id, start: "1 day ago" })]: mends,
    [callText("submit_diagnosis", { diagnosis: "x" })]: 1 - mends,
  };
};

test("it writes a design that passes check, within its budget, and the same command costs nothing again", async () => {
  const [cwd, server] = [project(), await fakeProbeServer(heedsAdvice)];
  const command =
    `optimize mine.yaml --scenarios easy timer-lost --goal success --model openai:fake --base-url ${server.url}
    --max-evaluated-tokens 28000 --cache-dir cache --output out/best.yaml`.split(/\s+/);
  const first = await tooltrial([...command, "--format", "json"], { cwd });
  expect(first.code, first.stderr).toBe(0);
  const report = JSON.parse(first.stdout);
  expect(report).toMatchObject({
    format: 1,
    improved: true,
    stopped: "budget",
    edits: [{ where: "errors", after: "instructive", decisions: ["recover"] }],
    sealed: { tasks: report.split.sealed.length, decisions: { recover: {} } },
    files: { toolset: "out/best.yaml" },
  });
  expect(report.evaluatedTokens).toBeLessThan(28_000);
  expect(report.sealed.low).toBeGreaterThan(0);
  expect(readFileSync(join(cwd, "out/best.yaml"), "utf8")).toMatch(/extends: \.\.\/mine\.yaml\nerrors: instructive\n$/);
  expect((await tooltrial(["check", "out/best.yaml", "--scenarios", "timer-lost"], { cwd })).code).toBe(0);

  const { passes } = server.usage;
  const again = await tooltrial(command, { cwd });
  expect(server.usage.passes).toBe(passes);
  expect(again.stdout).toContain(
    `tooltrial run --toolsets mine.yaml out/best.yaml --scenarios ${report.split.sealed[0]}`,
  );
});

test("with too few causes it says so, asks no model, writes nothing and exits 0", async () => {
  const cwd = project();
  const command = "optimize compact --scenarios medium --model gguf:none.gguf --output best.yaml --format json";
  const { code, stdout, stderr } = await tooltrial(command.split(" "), { cwd });
  expect([code, JSON.parse(stdout).improved, existsSync(join(cwd, "best.yaml"))]).toEqual([0, false, false]);
  expect(stderr).toContain("Too few scenarios: 10 causes");
});

test.each([
  ["compact --scenarios easy --patch . --output x.yaml", "--patch is for a real server's tools"],
  ["analytics --scenarios easy --output x.yaml", "covers none of these scenarios"],
  ["mine.yaml --scenarios easy --output mine.yaml", "which is an input"],
])("optimize %s is refused", async (args, message) => {
  const { code, stderr } = await tooltrial(["optimize", ...args.split(" ")], { cwd: project() });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
