import { expect, onTestFinished, test, vi } from "vitest";
import { askClosing } from "../../../src/episode/agent/closing.js";
import { playEpisode } from "../../../src/episode/play.js";
import { episodeSchema } from "../../../src/episode/score/episode.js";
import { scoreEpisode } from "../../../src/episode/score/score.js";
import { openCache } from "../../../src/model/cache.js";
import { modelOver } from "../../../src/model/model.js";
import { openWeigher } from "../../../src/model/probe/weigh.js";
import { answerPlaces } from "../../../src/run/answer-places.js";
import { cachedOnly, isAnsweredFromCache } from "../../../src/run/forecast/dry-models.js";
import { loadScenarios } from "../../../src/scenario/load.js";
import { buildWorld } from "../../../src/scenario/world/build.js";
import { fraction, mix } from "../../../src/scenario/world/random.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { openToolset } from "../../../src/tools/open.js";
import { closedLater, modelAt, onOpenAi, settingsWith } from "../../model/support.js";
import { callText, fakeProber, fakeProbeServer } from "../../support/fake-prober.js";
import { loopback, type Raw, type Received } from "../../support/loopback.js";

const [scenario] = loadScenarios(["heap-leak"]);
const { closing: truth } = buildWorld(scenario, 1);
const provider = await openToolset(loadToolsets(["compact"], {})[0], {});
const listedIn = (question: string) => [...question.matchAll(/^- (\w+)/gm)].map(([, id]) => id);
const READS_LOGS = callText("query_logs", { server_id: truth.server.id });
const SUBMITS = callText("submit_diagnosis", { diagnosis: "x" });

/** It gives the first option half of its probability, and the true cause `belief` more. */
function biased({ belief = 0.3, first = READS_LOGS, mode = "prompted", ...changes } = {}) {
  const prober = fakeProber(({ prompt }) =>
    Object.fromEntries(
      listedIn(prompt).map((id, place) => [
        `{"cause": "${id}", "server": ""}`,
        (place === 0 ? 0.5 : 0) + (id === truth.answer ? belief : 0) + (0.5 - belief) / 5,
      ]),
    ),
  );
  const backend = {
    identity: prober.identity,
    readReplies: prober.read,
    async chat({ messages, schema }) {
      const cause = schema?.properties?.cause?.enum[0];
      const text = cause ? JSON.stringify({ cause, server: truth.server.name }) : messages.length > 2 ? SUBMITS : first;
      return { text, stop: "done", usage: {} };
    },
    close: async () => {},
  };
  const settings = settingsWith(changes);
  const cache = settings.cache ? openCache(backend, settings, () => {}) : undefined;
  const model = modelOver(backend, mode, settings, cache, openWeigher(backend, "gguf:fake", settings, cache));
  onTestFinished(() => model.close());
  return { model, prober };
}

const play = (model, answerPlace = 2) => playEpisode({ scenario, seed: 1, provider, model, maxSteps: 4, answerPlace });

test.each([0, 1, 2, 3, 4])("a weighed answer does not depend on being listed in place %i", async (place) => {
  const { model, prober } = biased({ belief: 0.1 });
  const episode = await play(model, place);
  expect(episode.solved).toBe(true);
  expect(episode.closing.weighed.odds[truth.answer]).toBeCloseTo(0.1 + 0.1 + 0.08);
  const places = prober.prompts.map((messages) => listedIn(messages.at(-1).text).indexOf(truth.answer));
  expect(places).toEqual([0, 1, 2, 3, 4].map((rotation) => (place + rotation) % 5));
  expect(episode.timing.promptTokens - episode.timing.cachedTokens).toBe(prober.usage.evaluatedTokens);
  expect(scoreEpisode(episodeSchema.parse(JSON.parse(JSON.stringify(episode))), provider.tools)).toEqual(episode);
});

test("stopping early picks what all five rotations would", async () => {
  const ids = truth.options.map(({ id }) => id);
  const asked = [];
  for (let trial = 0; trial < 200; trial++) {
    const liking = ids.map((_, index) => fraction(mix(trial, index)) ** 8);
    const rotations = [0, 1, 2, 3, 4].map((rotation) => {
      const weights = liking.map((each, index) => each * fraction(mix(mix(trial, rotation + 5), index)));
      return weights.map((weight) => weight / weights.reduce((a, b) => a + b));
    });
    const left = [...rotations];
    const model = {
      weigh: async () => ({ odds: Object.fromEntries(left.shift().map((p, index) => [ids[index], p])), usage: {} }),
      complete: async ({ answerSchema }) => ({ text: answerSchema.properties.cause.enum.join() }),
    };
    const conversation = { system: "", prompt: "", tools: [], steps: [] };
    const { reply, weighings } = await askClosing(
      model,
      conversation,
      { truth: { ...truth, needsEvidence: false } },
      {},
    );
    const totals = ids.map((_, index) => rotations.reduce((sum, odds) => sum + odds[index], 0));
    expect(reply.text).toBe(ids[totals.indexOf(Math.max(...totals))]);
    asked.push(weighings.length);
  }
  expect([...new Set(asked)].sort()).toEqual([3, 4, 5]);
});

test("an episode without evidence, and one of native calls, is asked once", async () => {
  const { model, prober } = biased({ first: SUBMITS });
  const { closing } = await play(model, 3);
  expect([closing.weighed, prober.prompts, listedIn(closing.question)[3]]).toEqual([undefined, [], truth.answer]);
  expect(biased({ mode: "native" }).model.weigh).toBeUndefined();
});

test("weighings are cached, and a dry run knows it without asking", async () => {
  const { model, prober } = biased({ cache: true });
  await play({ ...model, weigh: undefined });
  expect(await isAnsweredFromCache(play(cachedOnly(model)))).toBe(false);
  expect(prober.prompts).toEqual([]);
  const first = await play(model);
  const asked = prober.prompts.length;
  expect(await isAnsweredFromCache(play(cachedOnly(model)))).toBe(true);
  const again = await play(model);
  expect([again.closing, prober.prompts.length]).toEqual([first.closing, asked]);
  expect(again.timing).toMatchObject({ cacheHits: again.steps + asked + 1, promptTokens: 0 });
});

test("a llama-server whose own routes are closed is asked once", async () => {
  const reply = ({ messages, response_format }) =>
    response_format
      ? JSON.stringify({ cause: truth.answer, server: truth.server.id })
      : messages.length > 2
        ? SUBMITS
        : READS_LOGS;
  const { model } = await onOpenAi(reply, { calls: "prompted" }, { props: {} });
  expect(model.weigh).toBeDefined();
  const { solved, closing } = await play(model);
  expect([solved, closing.weighed]).toEqual([true, undefined]);
});

/** A llama-server whose model solves the incident, behind a check that may answer in its place. */
async function behind(check: (request: Received) => Raw | undefined) {
  const server = closedLater(
    await fakeProbeServer(({ prompt, read }) => {
      const answer = `{"cause": "${truth.answer}", "server": "${truth.server.id}"}`;
      return { [listedIn(prompt).includes(truth.answer) ? answer : read.length > 1 ? SUBMITS : READS_LOGS]: 1 };
    }),
  );
  const front = await loopback(async (request) => {
    const { path, body } = request;
    const sent = body ? { method: "POST", body: JSON.stringify(body) } : {};
    return check(request) ?? { status: 200, body: await (await fetch(new URL(path, server.url), sent)).json() };
  });
  return (await modelAt("openai:fake", `${closedLater(front).origin}/v1`, { calls: "prompted" })).model;
}

test("a llama-server whose template refuses a system message is asked once, and loses no episode", async () => {
  const model = await behind(({ body }) =>
    body.messages?.[0].role === "system"
      ? { status: 500, body: { error: { message: "Jinja Exception: System role not supported" } } }
      : undefined,
  );
  // More than it takes for failures in a row to stop a run.
  for (let episode = 0; episode < 6; episode++) {
    const { error, solved, closing, adaptations } = await play(model);
    expect([error, solved, closing?.weighed, adaptations]).toEqual([undefined, true, undefined, ["system_in_user"]]);
  }
});

test("a gateway's own header goes with a weighing too, and no error repeats it", async () => {
  vi.stubEnv("OPENAI_CUSTOM_HEADERS", "api-key: gateway-secret");
  onTestFinished(() => void vi.unstubAllEnvs());
  let broken = "";
  const model = await behind(({ path, headers }) => {
    if (path === broken) return { status: 409, body: { error: `no route for ${headers["api-key"]}` } };
    return headers["api-key"] === "gateway-secret" ? undefined : { status: 401, body: { error: "no key" } };
  });
  expect((await play(model)).closing.weighed).toMatchObject({ rotations: 3, odds: { [truth.answer]: 1 } });
  for (broken of ["/apply-template", "/v1/chat/completions"]) {
    expect((await play(model)).error).toMatch(/answered 409: no route for …/);
  }
});

test("each bundled group uses the five places evenly on every seed, and any scenario does over five seeds", () => {
  const placeOf = answerPlaces();
  for (const scenarios of ["easy", "medium", "hard"].map((group) => loadScenarios([group]))) {
    for (const seed of [0, 1, 2, 3000]) {
      const counts = [0, 0, 0, 0, 0];
      for (const { name } of scenarios) counts[placeOf(name, seed)]++;
      expect(counts).toEqual(Array(5).fill(scenarios.length / 5));
    }
  }
  for (const name of ["heap-leak", "slowest-span", "my-outage", "another"]) {
    expect([7, 8, 9, 10, 11].map((seed) => placeOf(name, seed)).sort()).toEqual([0, 1, 2, 3, 4]);
  }
});
