import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openCache } from "../../src/model/cache.js";
import { openBackend } from "../../src/model/open.js";
import { differences } from "../../src/run/compatibility.js";
import { manifestSchema } from "../../src/run/manifest.js";
import { loopback } from "../support/loopback.js";
import { ask, closedLater, modelAt, onOllama, onOpenAi, QWEN, settingsWith } from "./support.js";

const SENT = { top_k: 40, top_p: 1, min_p: 0, repeat_penalty: 1, presence_penalty: 0, frequency_penalty: 0 };
const sampler = { topK: 40, topP: 1, minP: 0, repeatPenalty: 1 };

test("Ollama and llama-server get the same sampler, and the model's identity names it", async () => {
  const ollama = await onOllama(QWEN, () => "Yes.");
  const llama = await onOpenAi(() => "Yes.", {}, { props: {} });
  for (const { model } of [ollama, llama]) {
    await model.complete(ask());
    expect(model.identity.sampler).toEqual(sampler);
  }
  expect(ollama.server.requests.at(-1)?.options).toMatchObject(SENT);
  expect(llama.server.requests.at(-1)).toMatchObject({ ...SENT, samplers: ["top_k", "temperature"] });
  expect([ollama.model.maxContextSize, llama.model.maxContextSize]).toEqual([32768, 8192]);
});

test("vLLM gets it under its own names", async () => {
  const sent: unknown[] = [];
  const server = closedLater(
    await loopback(({ path, body }) => {
      if (path === "/v1/models") return { status: 200, body: { data: [{ id: "fake", owned_by: "vllm" }] } };
      if (path !== "/v1/chat/completions") return { status: 404, body: {} };
      sent.push(body);
      return { status: 200, body: { choices: [{ message: { content: "Yes." }, finish_reason: "stop" }] } };
    }),
  );
  const { model } = await modelAt("openai:fake", `${server.origin}/v1`, { calls: "prompted" });
  await model.complete(ask());
  expect(sent).toMatchObject([{ top_k: 40, top_p: 1, min_p: 0, repetition_penalty: 1 }]);
  expect(model.identity.sampler).toEqual(sampler);
});

test("an unknown server gets no field that it may refuse, and no sampler is claimed for it", async () => {
  const { model, server } = await onOpenAi(() => "Yes.");
  await model.complete(ask());
  expect(server.requests[0]).not.toHaveProperty("top_k");
  expect(model.identity.sampler).toBeUndefined();
});

test("a reply that was sampled otherwise is not taken from the cache", async () => {
  const settings = settingsWith({ baseUrl: (await onOllama(QWEN, () => "")).server.url });
  const backend = await openBackend(`ollama:${QWEN}`, settings, () => {});
  const keyWith = (changes: object) =>
    openCache({ ...backend, identity: { ...backend.identity, ...changes } }, settings, () => {}).keyOf({
      messages: [],
      seed: 1,
    });
  expect(new Set([{}, { sampler: undefined }, { sampler: { ...sampler, topP: 0.9 } }].map(keyWith)).size).toBe(3);
});

test("a run keeps its sampler; one without still opens, and the two are not paired", () => {
  const stored = JSON.parse(readFileSync("test/package/47557e0/incident-run/run.json", "utf8"));
  const withSampler = (given?: object) =>
    manifestSchema.parse({ ...stored, models: [{ ...stored.models[0], sampler: given }] });
  expect(differences(withSampler(sampler), withSampler(sampler))).toEqual([]);
  expect(differences(withSampler(), withSampler(sampler))).toEqual([
    expect.stringMatching(/sampler of .* differs: the back end's defaults against top-k 40, top-p 1, min-p 0, repeat/),
  ]);
});
