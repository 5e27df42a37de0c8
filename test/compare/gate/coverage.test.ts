import { expect, test } from "vitest";
import { gate } from "../../../src/index.js";
import { office, stored, task, wordMatcher } from "../../library/support.js";
import { tempFolder } from "../../support/cli.js";

const gated = (changes, more = {}) =>
  gate({
    base: office(),
    head: office(changes),
    scenarios: [task("owner"), task("port")],
    model: wordMatcher(),
    margin: 0.3,
    ...more,
  });
const REWORDED = { get_owner: "Says who is a service's owner." };
const OTHER_HOURS = { get_hours: "Lists the hours." };

test.each([
  ["changed", OTHER_HOURS, {}],
  ["removed", { get_hours: undefined }, {}],
  [
    "only forbidden",
    OTHER_HOURS,
    { scenarios: task("owner", { expect: { first: "get_owner", never: ["get_hours"] } }) },
  ],
  ["only in a placeholder", OTHER_HOURS, { scenarios: [task("owner"), task("hours", { placeholder: true })] }],
  ["never reached", OTHER_HOURS, { scenarios: [task("owner"), task("port"), task("hours", { prompt: "Any time?" })] }],
  ["not the accepted one", OTHER_HOURS, { acceptUncovered: ["get_port"] }],
])("a tool that is %s leaves the gate undecided, and is named", async (_case, changes, more) => {
  expect(await gated(changes, more)).toMatchObject({
    verdict: "undecided",
    reason: "uncovered",
    exitCode: 3,
    uncoveredTools: ["get_hours"],
    message: expect.stringContaining("get_hours"),
  });
});

test.each([[true], [["get_hours"]], ["get_port,get_hours"]])("acceptUncovered: %j lets it pass", async (accepted) => {
  expect(await gated(OTHER_HOURS, { acceptUncovered: accepted })).toMatchObject({
    exitCode: 0,
    uncoveredTools: ["get_hours"],
  });
});

test("a loss elsewhere still fails, and so does removing a tool that a task needs", async () => {
  expect((await gated({ ...OTHER_HOURS, get_port: "Does a thing." })).verdict).toBe("fail");
  expect((await gated({ get_port: undefined })).verdict).toBe("fail");
});

test("placeholders never pass, and ask no model", async () => {
  const model = wordMatcher();
  const scenarios = task("owner", { placeholder: true });
  const result = await gated(REWORDED, { model, scenarios, acceptUncovered: true, onUndecided: "pass" });
  expect([result.reason, result.exitCode, model.requests]).toEqual(["placeholders", 3, []]);
});

test("a new tool's growth is accepted by the size that the failure names, and no further", async () => {
  const added = { get_floor: "Says which floor a team sits on." };
  const failed = await gated(added);
  expect(failed.reason).toBe("token_growth");
  const acceptTokens = Number(/accept-tokens: (\d+)/.exec(failed.message)[1]);
  expect((await gated(added, { acceptTokens })).verdict).toBe("pass");
  expect((await gated(added, { acceptTokens: acceptTokens - 1 })).reason).toBe("token_growth");
});

test("a gate resumes from its folder, which holds just the pairs that it counted", async () => {
  const [out, model] = [tempFolder(), wordMatcher()];
  const whole = await gated(REWORDED, { concurrency: 8 });
  const first = await gated(REWORDED, { out, model, maxPairs: 4, concurrency: 8 });
  expect([first.reason, (await stored(out)).length]).toEqual(["max_pairs", 8]);

  model.requests.length = 0;
  const second = await gated(REWORDED, { out, model });
  const { pairs } = whole.behaviour;
  expect(second).toEqual({ ...whole, behaviour: { ...whole.behaviour, resumed: 4 } });
  expect([model.requests.length, (await stored(out)).length]).toEqual([(pairs - 4) * 4, pairs * 2]);
});

test("the verdict of a second gate is of the episodes that show displays", async () => {
  const [out, model] = [tempFolder(), wordMatcher()];
  let answering = true;
  const fickle = { name: "fickle", chat: (request) => (answering ? model.chat(request) : "No.") };
  await gated(REWORDED, { out, model: fickle });
  answering = false;
  const { behaviour } = await gated(REWORDED, { out, model: fickle });
  const solved = (await stored(out)).filter((episode) => episode.solved).length;
  expect(behaviour.scenarios.reduce((sum, { base, head }) => sum + base + head, 0)).toBe(solved);
});

test("a decided gate is not resumed where a server's replies may have changed", async () => {
  const out = tempFolder();
  const scenarios = task("owner", { expect: { first: "get_owner", answer: { contains: "result" } } });
  const model = { ...wordMatcher(), digest: "1" };
  const given = { out, scenarios, model, cache: false };
  expect((await gated({}, given)).verdict).toBe("pass");
  const broken = await gated({}, { ...given, head: office({}, "nothing") });
  expect([broken.verdict, broken.behaviour.resumed]).toEqual(["fail", 0]);
  expect(await stored(out)).toHaveLength(broken.behaviour.pairs * 2);
});

test("a gate says when its folder holds episodes that its verdict did not use", async () => {
  const [out, warnings] = [tempFolder(), []];
  for (const maxPairs of [4, 3]) await gated(REWORDED, { out, maxPairs, warn: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining("holds 2 earlier episodes")]);
});
