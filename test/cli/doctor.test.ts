import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import type { Check } from "../../src/cli/doctor/check.js";
import { examine } from "../../src/cli/doctor/doctor.js";
import { examineModel } from "../../src/cli/doctor/model.js";
import { loadSettings } from "../../src/run/settings.js";
import { closedLater, GEMMA, QWEN, settingsWith } from "../model/support.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { fakeHub } from "../support/fake-hub.js";
import { fakeOllama } from "../support/fake-ollama.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { project, scripted } from "../tools/mcp/support.js";

const CALL = JSON.stringify({ name: "get_weather", arguments: { city: "Oslo" } });
const problemsIn = ({ checks }: { checks: Check[] }) =>
  checks.filter(({ status }) => status !== "ok").map(({ status, name, detail }) => `${status} ${name}: ${detail}`);

test("a sound model passes every check, in JSON", async () => {
  const server = closedLater(await fakeOllama(() => CALL));
  const args = ["doctor", "--model", `ollama:${GEMMA}`, "--base-url", server.url, "--format", "json"];
  const { code, stdout } = await tooltrial(args);
  const { format, ok, models, toolsets } = JSON.parse(stdout);
  expect([code, format, ok, toolsets.length]).toEqual([0, 1, true, 2]);
  expect(models[0]).toMatchObject({
    callMode: "prompted",
    contextSize: 8192,
    outputTokensPerSecond: expect.any(Number),
  });
  expect(models[0].checks.map(({ status, name }: Check) => `${status} ${name}`)).toEqual(
    ["reachable", "model", "call mode", "context", "call", "speed"].map((name) => `ok ${name}`),
  );
});

test("every problem comes at once with its fix, and nothing is downloaded or stored", async () => {
  const server = closedLater(await fakeOllama(() => "\u001b[2JNo."));
  const hub = closedLater(await fakeHub("a/b", {}));
  const cache = tempFolder();
  const cwd = writeFiles(tempFolder(), {
    "tooltrial.yaml": `model: [ollama:gemma3:4b, "hf:a/b:Q8_0", ollama:${GEMMA}]\ntoolsets: [mine.yaml, compact]`,
    "mine.yaml": "name: mine\nserver: { command: ./no-such-server }",
  });
  const env = { ...hub.env, OLLAMA_HOST: server.url, TOOLTRIAL_CACHE_DIR: cache };
  const { code, stdout } = await tooltrial(["doctor"], { cwd, env });
  expect([code, hub.requests, readdirSync(cache)]).toEqual([1, [], []]);
  expect(stdout).toMatch(/FAILED +model .*ollama pull gemma3:4b/);
  expect(stdout).toMatch(/FAILED +model .*demo --model hf:a\/b:Q8_0/);
  expect(stdout).toMatch(/warning +call .*--calls constrained/);
  expect(stdout).toMatch(/FAILED +server .*no-such-server/);
  expect(stdout).toMatch(/compact\n +ok +tools +offers 5 tools/);
});

test("a server that is down fails the first check", async () => {
  const server = await fakeOllama(() => CALL);
  await server.close();
  const found = await examineModel(`ollama:${QWEN}`, settingsWith({ baseUrl: server.url }), []);
  expect(problemsIn(found)).toEqual([expect.stringMatching(/^failed reachable: .*ollama serve/)]);
});

test.each<[string, Parameters<typeof fakeOpenAi>[1], RegExp]>([
  ["an unknown window", {}, /^warning context: .*at least 8192/],
  [
    "a small window",
    { props: { default_generation_settings: { n_ctx: 2048 } } },
    /^warning context: .*--context-size 2048/,
  ],
  ["dropped tools", { tools: "dropped" }, /^failed call mode: .*--calls prompted/],
])("it names the fix for %s", async (_, options, problem) => {
  const server = closedLater(await fakeOpenAi(() => CALL, options));
  const found = await examineModel("openai:fake", settingsWith({ baseUrl: server.url, calls: "native" }), []);
  expect(problemsIn(found)).toEqual([expect.stringMatching(problem)]);
});

test("it is not ready while a tool set cannot fit, and a context that was not chosen grows as a run's does", async () => {
  const server = closedLater(await fakeOllama(() => CALL));
  const args = [
    "doctor",
    "--model",
    `ollama:${GEMMA}`,
    "--base-url",
    server.url,
    "--toolsets",
    "compact",
    "compact-crowded",
  ];
  const doctor = (...more: string[]) => tooltrial([...args, ...more], { env: { TOOLTRIAL_CROWD: "120" } });
  const chosen = await doctor("--context-size", "4096");
  expect([chosen.code, chosen.stdout.includes("Ready")]).toEqual([1, false]);
  expect(chosen.stdout.match(/FAILED.*/g)).toEqual([
    expect.stringMatching(/tools +The definitions of compact-crowded/),
  ]);

  const grown = await doctor();
  expect([grown.code, grown.stdout.includes("Ready to run")]).toEqual([0, true]);
  expect(server.requests.at(-1)?.options?.num_ctx).toBeGreaterThan(8192);
});

test.each([
  [200, []],
  [60, ["failed call: A prompt with one small tool does not fit"]],
  [10, ["failed call: A prompt with one small tool does not fit", "warning speed: Not measured, since no prompt fits"]],
])("in a context of %i tokens, an overflow is called one", async (contextSize, problems) => {
  const server = closedLater(await fakeOllama(() => CALL));
  const settings = settingsWith({ baseUrl: server.url, contextSize });
  const found = await examineModel(`ollama:${GEMMA}`, settings, []);
  expect(problemsIn(found)).toEqual(problems.map((problem) => expect.stringContaining(problem)));
  expect(found.promptTokensPerSecond).toBeUndefined();
});

test("--max-output-tokens is the limit that it tries", async () => {
  const server = closedLater(await fakeOllama(() => `${"Let me think. ".repeat(40)}${CALL}`));
  const within = async (maxOutputTokens: number) =>
    problemsIn(await examineModel(`ollama:${GEMMA}`, settingsWith({ baseUrl: server.url, maxOutputTokens }), []));
  expect(await within(300)).toEqual([]);
  expect(await within(20)).toEqual([expect.stringContaining("within 20 tokens. Raise --max-output-tokens")]);
});

test("the speeds are those of the server", async () => {
  const server = closedLater(
    await fakeOpenAi(async ({ messages }) => {
      const [prompt, output] = messages[0]?.content.startsWith("Count")
        ? [1, 50]
        : [messages.length === 1 ? 500 : 1, 10];
      await sleep(prompt * 2 + output * 20);
      const usage = { prompt_tokens: prompt, completion_tokens: output };
      return { status: 200, body: { choices: [{ message: { content: CALL } }], usage } };
    }),
  );
  const found = await examineModel("openai:fake", settingsWith({ baseUrl: server.url, calls: "prompted" }), []);
  expect(Math.abs(Math.log2(Number(found.outputTokensPerSecond) / 50))).toBeLessThan(1);
  expect(Math.abs(Math.log2(Number(found.promptTokensPerSecond) / 500))).toBeLessThan(1);
});

test("Ctrl-C ends the wait for a silent server", async () => {
  const mute = scripted({ silent: true });
  const { cwd } = project({ server: mute.server }, []);
  const settings = loadSettings({ toolsets: [`${cwd}/toolset.yaml`], model: ["reference"] });
  const examining = examine({ ...settings, toolTimeoutMs: 600_000 }, AbortSignal.timeout(500));
  await expect(examining).rejects.toMatchObject({ name: "TimeoutError" });
  expect(mute.alive()).toEqual([]);
});
