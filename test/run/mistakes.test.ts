import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { loopback } from "../support/loopback.js";

const FILES = {
  "results/terse/run.json": "{}",
  "terse.yaml": "name: terse\nextends: compact\n",
  "tasks.yaml": "name: hello\nprompt: Hello\nexpect: { calls: [] }\n",
};

async function refusal(line: string) {
  const cwd = writeFiles(tempFolder(), FILES);
  const { code, stdout, stderr } = await tooltrial(line.split(" "), { cwd, env: { TOOLTRIAL_MODEL: "reference" } });
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  return stderr.trimEnd();
}

test.each([
  ["report results/tesre", /does not exist\. Did you mean "results\/terse"\?$/],
  ["report results/pilot", /does not exist\.$/],
  ["report results/terse/run.json", /Did you mean "results\/terse"\?$/],
  ["run --toolsets terse", /Did you mean "terse\.yaml"\?/],
  ["run --scenarios outage.yaml", /bundled scenario\. "tooltrial list"/],
  ["run --toolsets naive,compact", /Put spaces between names/],
])("%s suggests a path only when one is close", async (line, message) => {
  expect(await refusal(line)).toMatch(message);
});

test.each([
  ["run --scenarios terse.yaml", "terse.yaml: holds a tool set. Give it to --toolsets, not --scenarios."],
  ["run --toolsets tasks.yaml", "tasks.yaml: holds a scenario. Give it to --scenarios, not --toolsets."],
  ["run tasks.yaml", '"tasks.yaml" needs a flag before it, such as --scenarios or --toolsets.'],
])("%s names the flag that the file needs", async (line, message) => {
  expect(await refusal(line)).toBe(`error: ${message}`);
});

test.each([
  ["inspect tasks.yaml", "tasks.yaml: holds a scenario. Name a tool set here."],
  ["snapshot tasks.yaml", "tasks.yaml: holds a scenario. Name a tool set here."],
  ["gate --base compact --head tasks.yaml", "tasks.yaml: holds a scenario. Name a tool set here."],
  ["gate --base compact --head naive --scenarios terse.yaml", "terse.yaml: holds a tool set. Name a scenario here."],
  ["serve tasks.yaml --scenario heap-leak", "tasks.yaml: holds a scenario. Name a tool set here."],
  ["serve compact --scenario terse.yaml", "terse.yaml: holds a tool set. Name a scenario here."],
])("%s says in one line that the file is of the other kind", async (line, message) => {
  expect(await refusal(line)).toBe(`error: ${message}`);
});

test.each(["check heap-leak", "check results"])("%s points to the flags that take names and folders", async (line) => {
  expect(await refusal(line)).toContain("Give a folder or a bundled name to --scenarios or --toolsets.");
});

test("check of tasks alone says in three lines that it needs their tool set", async () => {
  const { code, stdout } = await tooltrial(["check", "tasks.yaml"], { cwd: writeFiles(tempFolder(), FILES) });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^Failed.*\n {2}a task needs a tool set with a server or a snapshot\nName a tool set.*\n$/);
});

test("the other back ends are offered only when the missing model is the default", async () => {
  const server = await loopback(() => ({ status: 404, body: "" }));
  const run = (...args: string[]) =>
    tooltrial(["run", "--scenarios", "heap-leak", ...args], { env: { OLLAMA_HOST: server.origin } });
  expect(await run()).toMatchObject({ code: 4, stderr: expect.stringContaining("is only the default") });
  expect(await run("--model", "ollama:x")).toMatchObject({ code: 4, stderr: expect.not.stringContaining("default") });
  await server.close();
});
