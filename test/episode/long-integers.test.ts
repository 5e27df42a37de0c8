import { join } from "node:path";
import { expect, test } from "vitest";
import { parseExactJson } from "../../src/base/json.js";
import { argumentProblem } from "../../src/tools/mcp/schema.js";
import type { JsonObject } from "../../src/tools/mcp/types.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { everythingIn, fakeModel, project, reader, scripted, takes } from "../tools/mcp/support.js";

// As JavaScript numbers these are one and the same.
const [ID, NEIGHBOUR, ROUNDED] = ["7300000000000000123", "7300000000000000124", "7300000000000000000"];
const json = (text: string) => parseExactJson(text) as JsonObject;

test("an id goes from a server through the model and back, into the run, the cache and a recording", async () => {
  const script = scripted({
    tools: [reader("find"), reader("get", takes({ id: { type: "integer" } }))],
    calls: { find: { result: { structuredContent: { city: "東京", id: `#${ID}` } } } },
  });
  const model = await fakeModel(({ messages }) => {
    const [found, got] = messages.filter(({ role }) => role === "tool");
    if (got) return "Done.";
    return { calls: [found ? { name: "get", arguments: `{"id":${/\d+/.exec(found.content)}}` } : { name: "find" }] };
  });
  const user = project({ server: script.server }, []);
  const matchers = {
    same: ID,
    near: NEIGHBOUR,
    inside: `{ between: [${ID}, ${NEIGHBOUR}] }`,
    outside: `{ between: [${NEIGHBOUR}, ${NEIGHBOUR}] }`,
  };
  const tasks = Object.entries(matchers).map(
    ([name, id]) =>
      `- { name: ${name}, prompt: Get it., expect: { calls: [{ tool: get, arguments: { id: ${id} } }] } }`,
  );
  writeFiles(user.cwd, { "tasks.yaml": tasks.join("\n") });
  const env = { TOOLTRIAL_CACHE_DIR: tempFolder() };
  const solved = async (out: string, ...flags: string[]) => {
    const { episodes, stderr } = await user.run([...model.flags, "--out", out, ...flags], env);
    expect(episodes, stderr).toHaveLength(4);
    expect(episodes.flatMap(({ calls }) => calls).every((call) => call.outcome === "ok" && call.executed)).toBe(true);
    return episodes.flatMap((episode) => (episode.solved ? [episode.scenario] : [])).sort();
  };

  expect(await solved("live", "--record", "calls.json")).toEqual(["inside", "same"]);
  expect(script.heard("tools/call").at(-1).params.arguments).toEqual({ id: `#${ID}` });
  expect(model.requests.at(-1)?.messages.at(-2)?.tool_calls?.[0]?.function.arguments).toBe(`{"id":${ID}}`);

  const asked = model.requests.length;
  expect(await solved("again", "--replay", "calls.json")).toEqual(["inside", "same"]);
  expect(model.requests).toHaveLength(asked);

  const { stdout } = await tooltrial(["show", join(user.cwd, "again"), "--scenario", "same"]);
  for (const stored of [user.read("again/episodes.jsonl"), user.read("calls.json"), stdout]) {
    expect(stored).toMatch(new RegExp(`\\{\\s*"id": ?${ID}`));
  }
  expect(everythingIn(user.cwd) + stdout).not.toContain(ROUNDED);
});

test.each([
  [`{"enum":[${ID}]}`, ID, NEIGHBOUR],
  [`{"const":${ID}}`, ID, NEIGHBOUR],
  [`{"type":"integer","maximum":${ID}}`, ID, NEIGHBOUR],
  [`{"exclusiveMinimum":${ID}}`, NEIGHBOUR, ID],
  ['{"multipleOf":2}', NEIGHBOUR, ID],
  ['{"uniqueItems":true}', `[${ID},${NEIGHBOUR}]`, `[${ID},${ID}]`],
  ['{"type":"string"}', `"${ID}"`, ID],
  ['{"type":"object"}', "{}", ID],
])("the schema %s takes %s and not %s", (schema, good, bad) => {
  const fits = (id: string) =>
    argumentProblem(json(`{"type":"object","properties":{"id":${schema}}}`), json(`{"id":${id}}`)) === undefined;
  expect([fits(good), fits(bad)]).toEqual([true, false]);
});
