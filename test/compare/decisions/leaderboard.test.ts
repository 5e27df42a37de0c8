import { expect, test } from "vitest";
import { leaderboard } from "../../../src/compare/report/leaderboard/leaderboard.js";

const [PROBES, EPISODES] = ["results/study/probes/compact", "results/study/episodes"];

test.each([
  [[PROBES, EPISODES], "Right tool"],
  [[EPISODES, PROBES], "Solved"],
])("the leaderboard of %j opens with one table, of the kind that was named first", async (folders, column) => {
  const [opening] = (await leaderboard(folders)).markdown.split("# In detail");
  expect(opening.match(/^\| Tool set \| [^|]+/gm)).toEqual([`| Tool set | ${column} `]);
});

test("it gives the fewest scenarios that a tool set had, and the caveat that overturns a verdict", async () => {
  const { markdown } = await leaderboard([PROBES]);
  expect(markdown).toContain("probed on 10 to 15 scenarios");
  expect(markdown).toMatch(/^\| naive \| \*\*76% \(worse, but not if harmless extra look-ups count as right\)/m);
  expect(markdown).toMatch(/^\| compact-crowded \| \*\*93% \(worse\)/m);
  expect(markdown).toContain("and leaves out the error of sampling");
});
