import { formatDuration } from "../../base/duration.js";
import { plural } from "../../base/figures.js";
import { textTable } from "../../base/table.js";
import type { Forecast } from "./forecast.js";

export function forecastText({ manifest, folder, episodes, stored, cached, work, comparisons }: Forecast): string {
  const { scenarios, seeds, toolsets, models, uncovered } = manifest;
  const product = [
    plural(scenarios.length, "scenario"),
    plural(seeds.length, "seed"),
    plural(toolsets.length, "tool set"),
    plural(models.length, "model"),
  ].join(" × ");
  const whole = scenarios.length * seeds.length * toolsets.length * models.length;
  const left = uncovered.length * seeds.length * models.length;
  const parts = [
    product,
    ...(left > 0 ? [`less ${left} that are out of a tool set's reach`] : []),
    ...(whole - left > episodes ? [`less ${whole - left - episodes} of other shards`] : []),
  ];
  const seconds = work.reduce((sum, each) => sum + each.episodes * each.secondsEach, 0);
  const rows = [
    ["episodes", `${episodes} (${parts.join(", ")})`],
    ["already done", `${stored}${folder === undefined ? "" : ` in ${folder}`}`],
    ["cached", `${cached} that the model's stored replies can answer`],
    ["left to run", `${episodes - stored - cached}`],
    ["likely time", `${formatDuration(seconds * 1000)}, one episode at a time`],
    ...work.map(({ model, secondsEach, measuredOn }) => [
      "",
      `${model}: ${Number(secondsEach.toPrecision(2))} s an episode, ` +
        (measuredOn > 0
          ? `the mean of ${plural(measuredOn, "stored episode")}`
          : "a guess, until a run has measured it"),
    ]),
    ...comparisons.map(({ base, head, pairs, clusters, detectable }, index) => [
      index === 0 ? "could detect" : "",
      `${head} against ${base}: ` +
        (detectable === undefined
          ? "no difference, however large; add scenarios"
          : `a difference of ${Math.ceil(detectable * 100)} points or more in the share solved`) +
        ` (${plural(pairs, "pair")} of episodes, on ${plural(clusters, "distinct problem")})`,
    ]),
  ];
  return textTable(rows, { textColumns: "all" }).join("\n");
}
