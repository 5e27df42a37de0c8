import { percent, plural, whole } from "../../base/figures.js";
import { sum } from "../../base/stats/sample.js";
import { STAGES, stageNames } from "./losses.js";
import type { Arm, Summary } from "./types.js";

const MOST_LISTED = 5;
const LONGEST_ERROR = 200;

/** What the tables leave out about one arm, a line for each topic. */
export function armFacts(arm: Arm, uncovered: Summary["uncovered"]): string[] {
  const scores = arm.script ? scriptFacts(arm) : modelFacts(arm);
  const unasked = `the first prompt did not fit, so no tokens were counted: ${plural(arm.neverAsked, "episode")}`;
  return [
    ...(arm.episodes === 0 ? [] : [...scores, ...wasteFacts(arm)]),
    ...(arm.neverAsked > 0 ? [unasked] : []),
    ...omissions(arm, uncovered),
  ];
}

function wasteFacts({ toolErrors, needlessCalls }: Arm): string[] {
  return Object.entries({ "tool errors": toolErrors, "needless calls": needlessCalls })
    .filter(([, { calls }]) => calls > 0)
    .map(
      ([what, { calls, episodes, solved }]) =>
        `${what}: ${whole(calls)} in ${plural(episodes, "episode")}, ${whole(solved)} of them solved`,
    );
}

/** A script that fails stops early, which would flatter its tokens. */
function scriptFacts({ episodes, scenarios }: Arm): string[] {
  const failed = episodes - sum(scenarios.map((scenario) => scenario.solved));
  return failed === 0 ? [] : [`the script found no answer in ${whole(failed)} of ${plural(episodes, "episode")}`];
}

function modelFacts(arm: Arm): string[] {
  const { episodes, lucky, lost, recovered, cachedShare, confusions, tiers } = arm;
  const solved = sum(arm.scenarios.map((scenario) => scenario.solved));
  const luck = lucky > 0 ? `, and ${whole(lucky)} lucky (right without evidence)` : "";
  const stages = stageNames([arm]);
  const losses = STAGES.filter((stage) => lost[stage] > 0).map((stage) => `${whole(lost[stage])} ${stages[stage]}`);
  const picks = confusions.map(
    (each) => `\`${each.picked}\` for \`${each.expected}\` in ${plural(each.episodes, "episode")}`,
  );
  return [
    `solved: ${whole(solved)} of ${whole(episodes)}${luck}`,
    solved < episodes && `lost: ${losses.join(", ")}`,
    tiers.length > 1 &&
      `by difficulty: ${tiers.map((tier) => `${tier.name} ${whole(tier.solved)} of ${whole(tier.episodes)}`).join(", ")}`,
    `endings: ${counted(arm.endings)}`,
    `calls: ${counted(arm.outcomes) || "none"}${recovered > 0 ? `; ${whole(recovered)} recovered from text` : ""}`,
    arm.noCall > 0 && `made no call at all: ${plural(arm.noCall, "episode")}`,
    arm.protocolErrors > 0 && `answered with a JSON-RPC error: ${plural(arm.protocolErrors, "call")}`,
    counted(arm.notRun) && `calls not run: ${counted(arm.notRun)}`,
    picks.length > 0 && `picked: ${some(picks)}`,
    cachedShare !== null && `cached: ${percent(cachedShare)} of prompt tokens`,
  ].filter((line): line is string => Boolean(line));
}

export function omissions(arm: Arm, uncovered: Summary["uncovered"]): string[] {
  const { errors, firstError, unpaired, unplayed } = arm;
  const skipped = uncovered.filter((each) => each.toolset === arm.toolset).map((each) => each.scenario);
  const cause = firstError
    ? ` (${firstError.slice(0, LONGEST_ERROR)}${firstError.length > LONGEST_ERROR ? "…" : ""})`
    : "";
  return [
    errors > 0 && `errors: ${plural(errors, "episode")}, left out with the pair${cause}`,
    unpaired > 0 && `left out: ${plural(unpaired, "episode")} whose pair has no score`,
    unplayed > 0 && `not run yet: ${plural(unplayed, "episode")}`,
    skipped.length > 0 && `cannot reach the evidence, so not compared on: ${some(skipped)}`,
  ].filter((line) => line !== false);
}

function counted(counts: Record<string, number>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${whole(count)} ${name.replaceAll("_", " ")}`)
    .join(", ");
}

export function some(items: string[]): string {
  const rest = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (rest > 0 ? ` and ${whole(rest)} more` : "");
}
