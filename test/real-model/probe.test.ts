import { afterAll, describe, expect, it } from "vitest";
import { taskMessages } from "../../src/episode/agent/opening.js";
import type { Probe } from "../../src/episode/probe/record.js";
import { probeTask } from "../../src/episode/probe/task.js";
import { offerOf } from "../../src/model/offer.js";
import { openProber } from "../../src/model/probe/open.js";
import { weighOptions } from "../../src/model/probe/options.js";
import type { Prober } from "../../src/model/probe/types.js";
import { providerOf, taskOf, toolOf } from "../episode/probe/support.js";
import { settingsWith } from "../model/support.js";
import { needs } from "../support/needs.js";
import { keeperOf, openFile, TEST_GEMMA_MODEL, TEST_LLAMA_SERVER, TEST_MODEL } from "./support.js";

const { TEST_OLLAMA, TEST_OLLAMA_MODEL } = process.env;
const CITY = { city: { type: "string" } };
const provider = providerOf([toolOf("get_weather", CITY), toolOf("get_time", CITY)]);
const asking = (prompt: string, tool: string, city: string) =>
  taskOf({ calls: [{ tool, arguments: { city } }] }, { prompt });
const TASKS = [
  asking("Get the weather in Oslo.", "get_weather", "Oslo"),
  asking("Is it dark in Łódź?", "get_time", "Łódź"),
];

const opened: Prober[] = [];
afterAll(() => Promise.all(opened.map((prober) => prober.close())));

async function probeAll(spec: string, baseUrl?: string, { by = "call" as "call" | "choice", instructions = "" } = {}) {
  const prober = await openProber(spec, settingsWith({ baseUrl, contextSize: 2048, timeoutMs: 150_000 }), () => {});
  opened.push(prober);
  const probes: Probe[] = [];
  for (const task of TASKS) probes.push(await probeTask({ prober, task, provider: { ...provider, instructions }, by }));
  return probes as [Probe, Probe];
}

let local: ReturnType<typeof probeAll> | undefined;
const inProcess = () => (local ??= probeAll(`gguf:${TEST_MODEL}`));

describe.runIf(needs("a model in TEST_MODEL", TEST_MODEL))("a probe of a real model", () => {
  it("explores nearly all, and evaluates the prefix once", async () => {
    const [clear, vague] = await inProcess();
    expect(clear.tools.get_weather).toBeGreaterThan(5 * (clear.tools.get_time ?? 1));
    expect(clear.call?.low).toBeGreaterThan(0.8 * clear.choice.low);
    expect(Math.max(clear.unexplored, vague.unexplored)).toBeLessThan(0.01);
    expect([clear.cost.prefixTokens > 100, vague.cost.prefixTokens]).toEqual([true, 0]);
  });

  it("agrees with what the model samples", async () => {
    const [, { none }] = await inProcess();
    const model = await openFile(TEST_MODEL, { maxOutputTokens: 3 });
    const { tools } = provider;
    const request = offerOf(tools, "constrained").chatRequest({
      messages: taskMessages(TASKS[1], provider),
      tools,
      seed: 0,
    });
    const samples = 40;
    let answers = 0;
    for (let seed = 1; seed <= samples; seed++)
      answers += Number(/"a/.test((await model.chat({ ...request, seed })).text));
    // A probability near 0 or 1 would agree with too much.
    expect(none * (1 - none)).toBeGreaterThan(0.05);
    expect(Math.abs(answers / samples - none)).toBeLessThan(3 * Math.sqrt((none * (1 - none)) / samples));
  });

  /** Builds of llama.cpp round differently, which moves one task by a few points. */
  async function expectAgreement(probes: Probe[]) {
    for (const [index, here] of (await inProcess()).entries()) {
      for (const measure of ["choice", "call"] as const) {
        const [there, exact] = [probes[index]?.[measure], here[measure]] as [Probe["choice"], Probe["choice"]];
        expect(Math.max(there.low - exact.high, exact.low - there.high), measure).toBeLessThan(0.08);
        expect(there.high - there.low, measure).toBeLessThan(0.1);
      }
    }
    expect(probes[1]?.cost.prefixTokens).toBe(0);
  }

  it.each(
    [
      ["in-process", () => [`gguf:${TEST_MODEL}`], true],
      ["on Ollama", () => [`ollama:${TEST_OLLAMA_MODEL}`, TEST_OLLAMA], TEST_OLLAMA],
      ["on llama-server", () => ["openai:test", TEST_LLAMA_SERVER], TEST_LLAMA_SERVER],
    ].filter(([, , isThere]) => isThere),
  )("weighs options after an opening that is written for it, %s", async (_, where) => {
    const [spec, baseUrl] = where();
    const prober = await openProber(spec, settingsWith({ baseUrl, contextSize: 2048, timeoutMs: 150_000 }), () => {});
    opened.push(prober);
    const schema = { type: "object", properties: { city: { enum: ["Rome", "Paris"] } }, required: ["city"] };
    for (const [country, city] of Object.entries({ France: "Paris", Italy: "Rome" })) {
      const text = `What is the capital of ${country}? Reply with only JSON: {"city": "<its name>"}`;
      const { odds } = await weighOptions(prober, { messages: [{ role: "user", text }], schema });
      expect(odds[city]).toBeGreaterThan(0.8);
    }
  });

  it.runIf(needs("an Ollama in TEST_OLLAMA", TEST_OLLAMA))("is alike on Ollama", async () => {
    await expectAgreement(await probeAll(`ollama:${TEST_OLLAMA_MODEL}`, TEST_OLLAMA));
  });

  it.runIf(needs("a llama-server in TEST_LLAMA_SERVER", TEST_LLAMA_SERVER))("is alike on llama-server", async () => {
    await expectAgreement(await probeAll("openai:test", TEST_LLAMA_SERVER));
  });
});

describe.runIf(needs("a Gemma model in TEST_GEMMA_MODEL", TEST_GEMMA_MODEL))("a probe of Gemma", () => {
  it("keeps a prefix that is longer than the sliding window", async () => {
    const options = { by: "choice", instructions: keeperOf("Mango", 36) } as const;
    const [first, second] = await probeAll(`gguf:${TEST_GEMMA_MODEL}`, undefined, options);
    expect(first.cost.prefixTokens).toBeGreaterThan(512);
    expect(second.cost.prefixTokens).toBe(0);
    expect(second.cost.evaluatedTokens).toBeLessThan(first.cost.prefixTokens / 2);
  });
});
