import { spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { chooseModel } from "../../src/cli/demo/choose-model.js";
import { readRecording, replayedModel } from "../../src/cli/demo/recording.js";
import { demoSettings, recordedSettings } from "../../src/cli/demo/settings.js";
import { hubModel } from "../../src/model/hub/reference.js";
import { runTrial } from "../../src/run/run.js";
import { closedLater, QWEN, settingsWith } from "../model/support.js";
import { MAIN, tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { fakeHub } from "../support/fake-hub.js";
import { fakeOllama } from "../support/fake-ollama.js";
import { needs } from "../support/needs.js";

const REPO = "ggml-org/gemma-3-4b-it-GGUF";
const SUBMIT = JSON.stringify({ name: "submit_diagnosis", arguments: { diagnosis: "No idea." } });
afterEach(() => vi.unstubAllEnvs());

/** Stand-ins for all that the demo may reach. Without `models`, Ollama is not running. The hub's download fails. */
async function machine(options: Parameters<typeof fakeOllama>[1] = {}) {
  const ollama = closedLater(await fakeOllama(() => SUBMIT, options));
  const files = { "gemma-3-4b-it-Q4_K_M.gguf": Buffer.from("GGUF") };
  const hub = closedLater(await fakeHub(REPO, files, { mishaps: [{ corrupt: true }] }));
  if (options.models === undefined) await ollama.close();
  return { ollama, hub, cwd: tempFolder(), env: { ...hub.env, OLLAMA_HOST: ollama.url, npm_lifecycle_event: "start" } };
}

function runIn(cwd: string) {
  const [folder = ""] = readdirSync(join(cwd, "results"));
  const { models, toolsets, scenarios, seeds } = JSON.parse(
    readFileSync(join(cwd, "results", folder, "run.json"), "utf8"),
  );
  return {
    model: models[0],
    toolsets: toolsets.map(({ name }: { name: string }) => name),
    pairs: scenarios.length * seeds.length,
  };
}

test("with no model and no terminal it replays the recording on one screen, says so, and gives the live command", async () => {
  const { hub, cwd, env } = await machine();
  const { code, stdout } = await tooltrial(["demo"], { cwd, env });
  expect([code, hub.requests]).toEqual([0, []]);
  expect(stdout).toMatch(/No model ran just now.* recorded replies of qwen2\.5-coder-1\.5b.*npm start -- --yes/s);
  expect(stdout).toMatch(/Solved.*\nnaive.* \d+%.*\ncompact.* \d+%/);
  expect(stdout.split("\n").length).toBeLessThan(36);
  const model = { name: expect.stringMatching(/^recording of /), backend: "in-process" };
  expect(runIn(cwd)).toMatchObject({ model, toolsets: ["naive", "compact"], pairs: 8 });
});

test("the recording is current: it answers every request of the demo, and holds nothing else", async () => {
  const recording = readRecording();
  const settings = recordedSettings(demoSettings({ out: join(tempFolder(), "run") }));
  const used = new Set<string>();
  const { errors } = await runTrial(settings, { models: [replayedModel(recording, settings, (key) => used.add(key))] });
  expect([errors, used]).toEqual([0, new Set(Object.keys({ ...recording.replies, ...recording.tokenCounts }))]);
  expect(settings).toMatchObject(recording.settings);
});

test("--recorded passes over a model at hand, and no setting, zone or locale changes the replay", async () => {
  const { cwd, env } = await machine({ models: ["gemma3:4b", QWEN] });
  writeFiles(cwd, { "tooltrial.yaml": `model: ollama:${QWEN}\nfirst-seed: 7\nmax-steps: 2\ncalls: constrained\n` });
  const { code, stdout, stderr } = await tooltrial(["demo", "--recorded", "--seeds", "3"], {
    cwd,
    env: { ...env, TZ: "Asia/Kathmandu", LC_ALL: "de_DE.UTF-8", npm_lifecycle_event: undefined },
  });
  expect([code, runIn(cwd).pairs]).toEqual([0, 8]);
  expect(stdout).toMatch(/No model ran just now.*\n {2}tooltrial demo +# runs ollama:/s);
  expect(stderr).toContain("--seeds has no effect on a recording");
});

test("--yes accepts the download with no terminal", async () => {
  const { ollama, cwd, env } = await machine({ models: [] });
  const { code, stdout } = await tooltrial(["demo", "--yes"], { cwd, env });
  expect([code, ollama.pulls, stdout.includes("No model ran")]).toEqual([0, ["gemma3:4b"], false]);
  expect(runIn(cwd).model.name).toBe("ollama:gemma3:4b");
});

test("a running Ollama with Gemma 3 is used, with prompted calls", async () => {
  const { cwd, env } = await machine({ models: ["gemma3:4b"] });
  const { code, stdout } = await tooltrial(["demo"], { cwd, env });
  expect([code, stdout.includes("No model ran")]).toEqual([0, false]);
  expect(runIn(cwd).model).toMatchObject({ name: "ollama:gemma3:4b", callMode: "prompted" });
});

test("the configured model comes first, and the rest of a user's trial is left out", async () => {
  const { cwd, env } = await machine({ models: ["gemma3:4b", QWEN] });
  writeFiles(cwd, { "tooltrial.yaml": `model: ollama:${QWEN}\ntoolsets: [mine.yaml]\nseeds: 50\nout: mine\n` });
  expect((await tooltrial(["demo"], { cwd, env })).code).toBe(0);
  expect(runIn(cwd)).toMatchObject({ model: { name: `ollama:${QWEN}` }, toolsets: ["naive", "compact"], pairs: 8 });
});

test.each([
  ["ollama:gemma3:4b", undefined, 4, "ollama serve"],
  ["ollama:gemma3:1b", ["gemma3:4b"], 2, "ollama pull gemma3:1b"],
  [`hf:${REPO}:Q4_K_M`, ["gemma3:4b"], 4, "Cannot download"],
])("%s, named by the user, never falls back", async (model, models, expected, advice) => {
  const { cwd, env } = await machine({ models });
  const { code, stdout, stderr } = await tooltrial(["demo", "--model", model], { cwd, env });
  expect([code, stdout, readdirSync(cwd)]).toEqual([expected, "", []]);
  expect(stderr).toContain(advice);
});

test("a context that no first prompt fits gets the advice to raise it, and no other", async () => {
  const { cwd, env } = await machine({ models: ["gemma3:4b"] });
  const { stdout, stderr } = await tooltrial(["demo", "--context-size", "256"], { cwd, env });
  expect(stdout + stderr).toMatch(/raise --context-size/i);
  expect(stdout + stderr).not.toMatch(/Return less|easier|stronger/);
});

describe("a download", () => {
  async function choose(options: Parameters<typeof machine>[0], answers?: boolean[]) {
    const { ollama, hub, env } = await machine(options);
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const said: string[] = [];
    const ask = answers && (async (question: string) => said.push(question) > 0 && answers.shift() === true);
    const choice = await chooseModel(settingsWith({}), {
      ask,
      warn: (text) => said.push(text),
      command: "npm start --",
    });
    return { ...choice, said, pulls: ollama.pulls, transfers: hub.transfers.length };
  }
  const saying = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));

  test("is not started without a terminal", async () => {
    expect(await choose({ models: [QWEN] })).toEqual({
      advice: [expect.stringMatching(/^npm start -- --yes /), `npm start -- --model ollama:${QWEN}`],
      ...{ said: [], pulls: [], transfers: 0 },
    });
  });

  test("is neither started nor offered again after a no", async () => {
    const expected = { said: saying("Pull it"), pulls: [], transfers: 0, advice: [expect.any(String)] };
    expect(await choose({ models: [] }, [false, true])).toEqual(expected);
  });

  test("is not offered while a downloaded copy has not been tried", async () => {
    const { env } = await machine({ models: [] });
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const settings = settingsWith({});
    const { path } = hubModel(`hf:${REPO}:Q4_K_M`, settings.cacheDir);
    writeFiles(dirname(path), { [basename(path)]: "broken" });
    const said: string[] = [];
    await chooseModel(settings, {
      ask: async (text) => !said.push(text),
      warn: (text) => said.push(text),
      command: "",
    });
    expect(said).toEqual(saying("GGUF", "Pull it"));
  });

  test("that Ollama fails is not followed by another", async () => {
    const expected = { said: saying("Pull it", "could not pull"), transfers: 0, advice: [expect.any(String)] };
    expect(await choose({ models: [], pullFails: true }, [true, true])).toMatchObject(expected);
  });

  test("that the hub fails leaves the recording", async () => {
    const expected = {
      said: saying("2.49 GB", "Downloading", "Cannot download"),
      transfers: 1,
      advice: saying("--yes"),
    };
    expect(await choose({}, [true])).toMatchObject(expected);
  });
});

const hasScript = spawnSync("script", ["--version"]).stdout?.includes("util-linux");

describe.runIf(needs("util-linux's script, for a terminal", hasScript))("on a terminal", () => {
  test.each([
    ["y\n", 0, ["gemma3:4b"], "100% of 3.00 GB"],
    ["\n", 0, [], "No model ran"],
    ["\u0003", 130, [], "Interrupted"],
  ])("the answer %j ends with exit code %i", async (answer, code, pulls, text) => {
    const { ollama, cwd, env } = await machine({ models: [] });
    const child = spawn("script", ["-qec", 'exec "$NODE" "$MAIN" demo', "/dev/null"], {
      cwd,
      env: { ...env, PATH: process.env.PATH, NODE: process.execPath, MAIN, TOOLTRIAL_CACHE_DIR: tempFolder() },
    });
    let screen = "";
    child.stdout.on("data", (chunk) => {
      screen += chunk;
      if (screen.endsWith("[y/N] ")) child.stdin.write(answer);
    });
    expect([await new Promise((resolve) => child.on("close", resolve)), ollama.pulls]).toEqual([code, pulls]);
    expect(screen).toContain(text);
  });
});
