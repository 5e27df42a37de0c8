import { describe, expect, it } from "vitest";
import { probeTask } from "../../../src/episode/probe/task.js";
import { openProber } from "../../../src/model/probe/open.js";
import { NoProbabilities, type Prober, PromptTooLong } from "../../../src/model/probe/types.js";
import { expecting, providerOf, toolOf } from "../../episode/probe/support.js";
import { fakeOpenAi } from "../../support/fake-openai.js";
import { answerText, callText, fakeProbeOllama, fakeProbeServer, type Script } from "../../support/fake-prober.js";
import { closedLater, settingsWith } from "../support.js";

const script: Script = () => ({
  [callText("get", { key: "colour" })]: 0.5,
  [callText("get", { key: "size" })]: 0.2,
  [callText("get_all")]: 0.2,
  [answerText()]: 0.1,
});
const task = expecting("get", { key: "colour" });
const probe = (prober: Prober, prompt = "Go.") =>
  probeTask({ prober, task: { ...task, prompt }, provider: providerOf(), by: "call" });
const open = async (spec: string, baseUrl?: string, contextSize = 8192) =>
  closedLater(await openProber(spec, settingsWith({ baseUrl, contextSize }), () => {}));

describe.each([
  { spec: "openai:fake", start: fakeProbeServer, exact: true },
  { spec: "ollama:fake", start: fakeProbeOllama, exact: false },
])("$spec", ({ spec, start, exact }) => {
  it("evaluates nothing until asked, gives the model's probabilities, and reads the prefix once", async () => {
    const server = closedLater(await start(script));
    const prober = await open(spec, server.url);
    expect([prober.exact, server.usage.passes]).toEqual([exact, 0]);
    const [first, second] = [await probe(prober), await probe(prober, "Run.")];
    expect(first.choice).toEqual({ low: expect.closeTo(0.7, 6), high: expect.closeTo(0.7, 6) });
    expect(first.call).toEqual({ low: expect.closeTo(0.5, 6), high: expect.closeTo(0.5, 6) });
    expect([first.cost.prefixTokens > 100, second.cost.prefixTokens]).toEqual([true, 0]);
    expect(first.cost.evaluatedTokens + second.cost.evaluatedTokens).toBe(server.usage.evaluatedTokens);
  });

  it("refuses definitions that fill the context", async () => {
    const server = closedLater(await start(script));
    await expect(probe(await open(spec, server.url, 200))).rejects.toThrow(PromptTooLong);
  });
});

it("holds the value within Ollama's bounds, where the right tool is not among its 20 tokens", async () => {
  const names = [..."abcdefghijklmnopqrstuvwxyz"];
  const replies = Object.fromEntries(names.map((name) => [callText(name), name === "z" ? 0.025 : 0.039]));
  const server = closedLater(await fakeProbeOllama(() => replies));
  const prober = await open("ollama:fake", server.url);
  const provider = providerOf(names.map((name) => toolOf(name)));
  const { choice, tools } = await probeTask({ prober, task: expecting("z"), provider, by: "choice" });
  expect(choice.low).toBe(0);
  expect(choice.high).toBeGreaterThan(0.025);
  expect(tools.a).toBeLessThanOrEqual(0.039);
  expect(tools.a).toBeGreaterThan(0.035);
});

it("counts what an Ollama with a sliding window reads again, and warns once", async () => {
  const server = closedLater(await fakeProbeOllama(script, { window: 100 }));
  const warnings: string[] = [];
  const settings = settingsWith({ baseUrl: server.url });
  const prober = closedLater(await openProber("ollama:fake", settings, (text) => warnings.push(text)));
  const [first, second] = [await probe(prober), await probe(prober, "Run.")];
  expect(second.cost.prefixTokens).toBeGreaterThan(100);
  expect(first.cost.evaluatedTokens + second.cost.evaluatedTokens).toBe(server.usage.evaluatedTokens);
  expect(warnings.filter((text) => text.includes("sliding window of 100 tokens"))).toHaveLength(1);
});

it("says which models have no probabilities", async () => {
  const hosted = closedLater(await fakeOpenAi(() => "Hello."));
  const old = closedLater(await fakeProbeOllama(script, { version: "0.12.9" }));
  await expect(open("reference")).rejects.toThrow(NoProbabilities);
  await expect(open("openai:fake", hosted.url)).rejects.toThrow(NoProbabilities);
  await expect(open("ollama:fake", old.url)).rejects.toThrow(/Ollama 0.12.9 gives no probabilities/);
});
