import { describe, expect, test } from "vitest";
import { measureFloor } from "../../../src/episode/baseline/floor.js";
import { referenceModel } from "../../../src/episode/baseline/reference.js";
import { playEpisode } from "../../../src/episode/play.js";
import { openToolset } from "../../../src/tools/open.js";
import { ask, incidents, scenarioFrom, seeds, withEvents } from "../../scenario/support.js";
import { bundled } from "../../tools/simulated/support.js";

async function playAll(name, seedList, modelFor) {
  const provider = await openToolset(bundled(name), {});
  const episodes = [];
  for (const scenario of incidents) {
    const model = modelFor(referenceModel({ contextSize: 8192 }));
    for (const seed of seedList) episodes.push(await playEpisode({ scenario, seed, provider, model, maxSteps: 10 }));
  }
  return episodes;
}

describe("reference", () => {
  test.each(["naive", "compact"])("solves every incident under %s, with ids that it was shown", async (name) => {
    for (const { scenario, solved, calls, transcript } of await playAll(name, seeds(2, 1000), (model) => model)) {
      expect(solved, scenario).toBe(true);
      expect(calls.filter(({ outcome }) => outcome !== "ok")).toEqual([]);
      let read = "";
      for (const entry of transcript) {
        if (entry.role === "tool") read += entry.text;
        for (const id of JSON.stringify(entry.calls ?? []).match(/\b(inc|srv|job|rule)-\d+/g) ?? [])
          expect(read).toContain(id);
      }
    }
  });

  test("gives no answer when the results do not reach it", async () => {
    const blind = (model) => ({
      ...model,
      complete: (request) =>
        model.complete({
          ...request,
          messages: request.messages.map((each) => (each.role === "tool" ? { ...each, text: "{}" } : each)),
        }),
    });
    for (const { closing, calls } of await playAll("compact", [1], blind)) {
      expect([closing.given.choice, calls.length]).toEqual([null, 1]);
    }
  });
});

describe("a model that guesses without looking", () => {
  const guesser = (guess) => (model) => ({
    ...model,
    complete: async ({ answerSchema, briefing }) => ({
      text: answerSchema ? JSON.stringify(guess(briefing.world)) : "No idea.",
      calls: [],
      stop: "done",
      usage: { prompt: 1, output: 1 },
    }),
  });
  const count = (episodes, key) => episodes.filter((episode) => episode[key]).length;

  test("solves none, and is lucky no more often than chance even when it is told the alerting server", async () => {
    const firstOption = (world) => ({
      cause: world.closing.options[0].id,
      server: ask(world, "incidents.get", { id: ask(world, "incidents.list")[0].id }).server_id,
    });
    const episodes = await playAll("compact", seeds(5), guesser(firstOption));
    expect(count(episodes, "solved")).toBe(0);
    expect(count(episodes, "lucky")).toBe(episodes.filter(({ difficulty }) => difficulty !== "hard").length / 5);
  });

  test("solves none even when it is always right", async () => {
    const episodes = await playAll(
      "naive",
      [1],
      guesser(({ closing }) => ({ cause: closing.answer, server: closing.server.id })),
    );
    expect([count(episodes, "solved"), count(episodes, "lucky")]).toEqual([0, incidents.length]);
  });
});

describe("the floor", () => {
  test("is at most 35% of the library and 25% of its hard tier, on the seeds that are published", () => {
    const floor = measureFloor(incidents, seeds(20, 1000));
    expect(floor).toHaveLength(5);
    for (const { agent, all, tiers } of floor) {
      expect(all.right / all.episodes, agent).toBeLessThanOrEqual(0.35);
      expect(tiers.hard.right / tiers.hard.episodes, agent).toBeLessThanOrEqual(0.25);
    }
  });

  test("shows a hard tier so small that always blaming a dependency pays", () => {
    const few = incidents.filter(
      ({ name, alert }) => alert.rule.metric === "db.query_ms" && !/^shard-(index|dumped)/.test(name),
    );
    const { tiers } = measureFloor(few, seeds(10)).find(({ agent }) => agent === "constant answer");
    expect(tiers.hard).toEqual({ right: 10, episodes: 20 });
  });

  const proof = { at: "-5m", on: "db", log: "postgres", message: "x", evidence: true };
  test.each([
    ["alert and options", withEvents(proof).replace("incident: {", "incident: { title: The disk is full,")],
    ["loudest error", withEvents({ ...proof, level: "error", every: "1s", message: "no space left" })],
    ["latest deploy", withEvents({ ...proof, at: "+30m", log: "deploy", message: "disk resized" })],
  ])("shows a scenario that gives itself away to %s", (agent, text) => {
    const floor = measureFloor([scenarioFrom(text)], seeds(10));
    const right = (name) => floor.find((each) => each.agent === name).all.right;
    expect([right(agent), right("constant answer")]).toEqual([10, 2]);
  });
});
