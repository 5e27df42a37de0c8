import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { MAIN, tempFolder, writeFiles } from "../../support/cli.js";
import { HOURS, OWNER, PORT, project, SWAPPED, task, variant } from "./support.js";

/** As a GitHub runner runs a step. */
const bash = (script: string, cwd: string, env: object) =>
  new Promise<{ code: unknown; output: string }>((resolve) => {
    const options = { cwd, env: { PATH: process.env.PATH, ...env } };
    execFile("bash", ["-eo", "pipefail", "-c", script], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    );
  });

test("text from tasks, tools and servers stays text in every format", async () => {
  const odd = "<b>&</b> ``` @team [x](y) \u001b[31m ]]>";
  const { gate, read, cwd } = await project({
    "tools.json": [{ ...OWNER, reply: `payments ${odd}` }, PORT, HOURS],
    "head.json": variant({ get_owner: { description: odd } }),
    "tasks.json": [task("owner", "payments", `odd ${odd}`)],
  });
  writeFiles(cwd, { "summary.md": "An earlier step\n" });
  const flags = "--max-token-growth 90% --markdown out/comment.md --junit out/junit.xml";
  const { code, stdout, result } = await gate(flags, { GITHUB_STEP_SUMMARY: "summary.md" });
  const [markdown, xml] = [read("out/comment.md"), read("out/junit.xml")];
  expect(code).toBe(1);
  expect(result.changes[0].after).toBe(odd);
  for (const text of [stdout, markdown, xml]) expect(text).not.toContain("\u001b");

  expect(read("summary.md")).toBe(`An earlier step\n\n${markdown}`);
  expect(markdown).toMatch(/^## tooltrial gate: fail\n/);
  const [before, block, after, ...rest] = markdown.split(/^````(?:text)?$/m);
  expect(rest).toEqual([]);
  expect(block).toContain("result: payments <b>&</b> ```");
  expect(before + after).not.toMatch(/<b>|@team|[^\\]\[x\]|```/);

  expect(new Set(xml.match(/(?<=<\/?)[^\s>/]+/g))).toEqual(
    new Set(["?xml", "testsuites", "testsuite", "testcase", "system-out", "failure"]),
  );
  expect(xml).not.toMatch(/&(?!amp;|lt;|gt;|quot;|#39;)|]]>/);
});

describe("action.yml", () => {
  const action = parse(readFileSync(new URL("../../../action.yml", import.meta.url), "utf8"));

  async function runAction(cwd: string, inputs: Record<string, string>) {
    const temp = tempFolder();
    const context = { "runner.temp": temp };
    for (const [name, input] of Object.entries(action.inputs)) {
      context[`inputs.${name}`] = inputs[name] ?? input.default ?? "";
    }
    let code: unknown;
    for (const step of action.runs.steps.filter((each) => each.run)) {
      const env = Object.entries(step.env).map(([name, value]) => [
        name,
        value.replace(/\$\{\{ (\S+) }}/g, (_, key) => context[key]),
      ]);
      const runner = {
        RUNNER_TEMP: temp,
        GITHUB_OUTPUT: `${temp}/${step.id}`,
        GITHUB_WORKSPACE: cwd,
        GITHUB_ACTION_PATH: `${MAIN.replace(/dist.cli.main.js$/, "")}`,
      };
      writeFiles(temp, { [step.id]: "" });
      const done = await bash(step.run, cwd, { ...runner, ...Object.fromEntries(env) });
      code ||= done.code;
      for (const [, name, value] of readFileSync(runner.GITHUB_OUTPUT, "utf8").matchAll(/^(\w+)=(.*)$/gm)) {
        context[`steps.${step.id}.outputs.${name}`] = value;
      }
    }
    return {
      code,
      temp,
      saves: context["steps.kept.outputs.responses"],
      verdict: context["steps.gate.outputs.verdict"],
      file: context["steps.gate.outputs.markdown"],
    };
  }

  test("fails the step, sets its outputs, and keeps responses where it caches them", async () => {
    const { cwd, model } = await project({ "my head.json": SWAPPED, "more tasks.json": [task("hours")] });
    const { code, verdict, file, temp } = await runAction(cwd, {
      base: "base.json",
      head: "my head.json",
      scenarios: "tasks.json\nmore tasks.json\n",
      model: "openai:fake",
      "base-url": model.url,
    });
    expect([code, verdict]).toEqual([1, "fail"]);
    expect(readFileSync(file, "utf8")).toContain("of 3 scenarios");
    const cached = action.runs.steps.find((step) => step.name === "Save the responses").with.path;
    expect(readdirSync(cached.replace(/^.*}}/, temp)).length).toBeGreaterThan(0);
  });

  test("fills the cache with head's responses, and gives no verdict", async () => {
    const { cwd, model } = await project();
    const inputs = { head: "base.json", scenarios: "tasks.json", model: "openai:fake", "base-url": model.url };
    const done = await runAction(cwd, { ...inputs, "fill-cache": "true" });
    expect(done).toMatchObject({ code: 0, saves: "true", verdict: undefined });
  });

  test("checks tokens alone, with no model", async () => {
    const { cwd } = await project();
    const done = await runAction(cwd, { base: "base.json", head: "head.json", "tokens-only": "true" });
    expect(done).toMatchObject({ code: 0, verdict: "pass" });
  });
});
