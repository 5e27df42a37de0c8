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
