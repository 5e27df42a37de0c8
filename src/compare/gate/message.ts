import { plural } from "../../base/figures.js";
import { type Sides, sameServer } from "../../run/sides/load.js";
import type { Toolset } from "../../tools/load.js";
import { points } from "../probe/figures.js";
import { type Decision, MAX_UNRECORDED_SHARE } from "./procedure.js";
import type { Behaviour, GateResult } from "./result.js";

const MAX_DECIMALS = 8;

function percent(share: number, decimals = 1): string {
  return `${Number((share * 100).toFixed(decimals))}%`;
}

/** The limit as it was given, and the growth with enough decimals to show on which side of it it lies. */
export function growthFigures({ growth, limit }: GateResult["tokens"]): { growth: string; limit: string } {
  const shownLimit = percent(limit, MAX_DECIMALS);
  const exceeds = (decimals: number): boolean =>
    Number.parseFloat(percent(growth, decimals)) > Number.parseFloat(shownLimit);
  let decimals = 1;
  while (decimals < MAX_DECIMALS && exceeds(decimals) !== growth > limit) decimals++;
  return { growth: percent(growth, decimals), limit: shownLimit };
}

export function tokenGrowth(tokens: GateResult["tokens"]): string {
  const { growth, limit } = growthFigures(tokens);
  const accepted = tokens.accepted === undefined ? "" : `, or ${tokens.accepted} tokens accepted`;
  return `${tokens.base} → ${tokens.head} tokens (${tokens.growth < 0 ? "" : "+"}${growth}, limit +${limit}${accepted})`;
}

export function explainGrowth(tokens: GateResult["tokens"]): string {
  const { growth, limit } = growthFigures(tokens);
  return (
    `The definitions grew by ${growth}, more than the ${limit} allowed. Shorten them, raise --max-token-growth, or ` +
    `accept this size with "accept-tokens: ${tokens.head}" in tooltrial.yaml.`
  );
}

export const ONLY_PLACEHOLDERS =
  'Every task is a placeholder, so nothing tests this change. Write them and remove "placeholder: true", ' +
  'or run "tooltrial tasks generate".';

/** `unexpected` are those of `tools` that no task expects. The others have tasks that neither side solved. */
export function explainUncovered(tools: string[], unexpected: string[]): string {
  const unsolved = tools.filter((tool) => !unexpected.includes(tool));
  return [
    "No regression was found, but part of the change was not tested.",
    ...(unexpected.length > 0 ? [`No task expects ${unexpected.join(", ")}.`] : []),
    ...(unsolved.length > 0 ? [`Neither side solved a task of ${unsolved.join(", ")}.`] : []),
    'Add tasks, or accept that with --accept-uncovered or with "accept-uncovered: [TOOL]" in tooltrial.yaml.',
  ].join(" ");
}

export function explain(decision: Decision, behaviour: Behaviour): string {
  const { random, pairs, margin, calls, errors, lastError } = behaviour;
  const solved = `Of ${plural(random.pairs, "random pair")}, base solved ${random.base} and head ${random.head}.`;
  const drop = points(margin);
  switch (decision.reason) {
    case "no_worse":
      return `Head is at most ${drop} worse than base on these scenarios, and none of them was found broken. ${solved}`;
    case "worse":
      return `Head is worse than base on these scenarios. ${solved}`;
    case "collapsed": {
      const row = behaviour.scenarios.find(({ name }) => name === decision.scenario);
      return `"${decision.scenario}" is broken: of ${row?.pairs} pairs, base solved ${row?.base} and head ${row?.head}.`;
    }
    case "weak_base":
      return `Base may solve too few for a drop of ${drop} to be detected. ${solved} Use easier tasks or a stronger model.`;
    case "unrecorded":
      return (
        `More than ${percent(MAX_UNRECORDED_SHARE)} of one side's calls had no recording: ` +
        `${calls.base.unrecorded} of base's ${calls.base.made} and ${calls.head.unrecorded} of head's ${calls.head.made}. ` +
        "Record again with --record, or run the live server."
      );
    case "errors":
      return `The model or a server failed, so there is no verdict${errors > 0 ? ` (${errors} of ${plural(pairs, "pair")} lost)` : ""}: ${lastError}`;
    case "max_pairs":
    case "max_time": {
      const flag = decision.reason === "max_pairs" ? "--max-pairs" : "--max-time";
      const advice =
        decision.pairsToDecide === undefined
          ? "These pairs give no estimate of how many would decide it."
          : `About ${decision.pairsToDecide} pairs in all would probably decide it.`;
      return `Reached ${flag} after ${plural(pairs, "pair")}. ${solved} ${advice}`;
    }
  }
}

/** What a gate over a real server cannot see. */
export function notComparedOf({ base, head }: Sides<Toolset>, replayed: boolean): string[] {
  if (base.kind !== "live" || head.kind !== "live") return [];
  const replies = "What the tools do and reply:";
  if (replayed) return [`${replies} calls are answered from a recording.`];
  if (head.server === undefined) return [`${replies} there is no server, so calls are scored but not run.`];
  if (!sameServer(base.server, head.server)) return [];
  const shared = `${replies} both sides call the same server.`;
  if (base.pinned || head.pinned) return [shared];
  return [shared, "Changes to that server's own definitions: base has no snapshot of them."];
}
