import { expect, test } from "vitest";
import { openBackend } from "../../src/author/serve/backend.js";
import { loadContent } from "../../src/author/serve/content.js";
import { renderTranscript } from "../../src/compare/report/transcript.js";
import { referenceModel } from "../../src/episode/baseline/reference.js";
import { playEpisode } from "../../src/episode/play.js";
import { openToolset } from "../../src/tools/open.js";
import { ask, problemsOf, questions, scenarioFrom, toolsetFrom, worldOf } from "../scenario/support.js";
import { bundled } from "../tools/simulated/support.js";

const NAME = "slow-in-prod-only";
const comparison = questions.find(({ name }) => name === NAME);
const world = worldOf(NAME);
const tracesOf = (environment) => ({
  name: "list_slow_traces",
  arguments: { environment_id: ask(world, "environments.list").find(({ name }) => name === environment).id },
});

async function play(scenario, toolset, complete?) {
  const reference = referenceModel({ contextSize: 8192 });
  const model = { ...reference, complete: complete ?? reference.complete };
  return playEpisode({ scenario, seed: 1, provider: await openToolset(bundled(toolset), {}), model, maxSteps: 10 });
}

/** Lists the traces of these environments, and then gives the right answer. */
function looksAt(environments) {
  const left = [...environments];
  return async ({ answerSchema }) => ({
    text: answerSchema ? JSON.stringify({ answer: world.closing.answer }) : "Done.",
    calls: left.splice(0, 1).map((environment) => ({ id: `call_${left.length}`, ...tracesOf(environment) })),
    stop: "done",
    usage: { prompt: 1, output: 1 },
  });
}

test.each([
  [["prod"], null],
  [["test"], null],
  [["prod", "prod"], null],
  [["prod", "test"], 2],
  [["test", "test", "prod"], 3],
])("a comparison of two environments, after a look at %j, has its evidence at step %j", async (looks, step) => {
  const episode = await play(comparison, "analytics", looksAt(looks));
  expect(episode).toMatchObject({ evidenceStep: step, solved: step !== null, lucky: step === null });
  expect(renderTranscript(episode).includes("did not read all that the answer takes")).toBe(step === null);

  const served = [];
  const content = loadContent({ toolset: "analytics", scenario: NAME, seed: 1 });
  const backend = openBackend(content, { callTimeoutMs: 10_000 }, () => {});
  const { service } = backend.connect("test", (call) => served.push(call));
  for (const { name, arguments: args } of looks.map(tracesOf)) service.call(name, args);
  expect(served.at(-1).evidenceStep).toBe(step);
});

test("the script fetches every marked event and usage before it answers", async () => {
  const scenario = scenarioFrom(`
name: both
prompt: Which exception is thrown in prod by a flow that calls Price.round in test?
options: [KeyError, ParseError, RangeError, StateError, TimeoutError]
needs_evidence: ALL
servers: { live: { role: app } }
timeline:
  - { at: -1d, on: live, exception: "{{answer}}", message: in refunds, every: 5m, evidence: true }
usages:
  - { method: Price.round, flow: search, calls_per_day: 5 }
  - { method: Price.round, flow: refunds, calls_per_day: 9, environment: test, evidence: true }
`);
  const { solved, evidenceStep, calls } = await play(scenario, "analytics");
  expect(calls.map(({ tool }) => tool)).toEqual(["list_environments", "list_exceptions", "list_method_usages"]);
  expect([solved, evidenceStep]).toEqual([true, 3]);
});

test("a mistyped `all` is refused with every form that the key takes", () => {
  const question = "{ name: q, prompt: Which?, options: [a, b, c, d, e], needs_evidence: every }";
  expect(problemsOf(() => scenarioFrom(question))).toEqual(["1: needs_evidence: must be true, false or all."]);
  expect(problemsOf(() => toolsetFrom("{ name: t, server: { command: node }, allow: every }"))).toEqual([
    "1: allow: must be all, or a list of tools.",
  ]);
});
