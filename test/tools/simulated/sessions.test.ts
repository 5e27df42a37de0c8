import { expect, test } from "vitest";
import { loadScenarios } from "../../../src/scenario/load.js";
import { buildWorld } from "../../../src/scenario/world/build.js";
import { openToolset } from "../../../src/tools/open.js";
import { bundled, call } from "./support.js";

test("each session answers from its own world, though connections are used again", async () => {
  const worlds = loadScenarios(["easy"])
    .slice(0, 4)
    .map((scenario, seed) => buildWorld(scenario, seed));
  const expected = worlds.map((world) => call("compact", world, "list_open_incidents").text);
  expect(new Set(expected).size).toBe(4);

  const provider = await openToolset(bundled("compact"), {});
  const first = await provider.session(worlds[0]);
  // Closed twice, it must still be lent only once.
  await first.close();
  await first.close();
  const sessions = await Promise.all(worlds.toReversed().map((world) => provider.session(world)));
  const results = await Promise.all(sessions.map((session) => session.call("list_open_incidents", {})));
  expect(results.map(({ text }) => text)).toEqual(expected.toReversed());
  expect(sessions.filter(({ tools }) => tools === first.tools)).toHaveLength(1);
  await Promise.all(sessions.map((session) => session.close()));
  await provider.close();
});
