import { percent, plural, whole } from "../../../base/figures.js";
import type { Measure } from "../../../run/probe/settings.js";
import type { Change } from "../../../tools/diff/change.js";
import { changeText, estimateNote, intervalText, lossText, MEASURE_NAMES, scoreText } from "../figures.js";
import { moveName, SMALLEST_LOSS } from "../moves.js";
import type { Suspect } from "./blame.js";
import { type Effect, SELDOM, type ToolEffect } from "./judge.js";
import { editName, type ProbeFindings } from "./verdict.js";

const LISTED = 5;

/** The gate's report on its probes. A section may be empty. */
export function probeSections(findings: ProbeFindings): { title: string; items: string[] }[] {
  const { model, by, tools, general, losses, order, edits = [], evaluatedTokens, estimated } = findings;
  const moved = (some: ToolEffect[]): string[] =>
    some
      .filter(({ change, standing }) => standing !== "within" || Math.abs(change.value) >= SMALLEST_LOSS)
      .map(toolText);
  return [
    {
      title: `Probability of the ${MEASURE_NAMES[by]}, by ${model}${order ? ", with both sides in base's order" : ""}`,
      items: [
        `all tasks: ${effectText(findings)}`,
        ...moved(tools),
        `for requests like these, the 95% interval is ${intervalText(general)} points`,
        `${whole(evaluatedTokens)} tokens evaluated`,
        ...(estimated > 0 ? [estimateNote(estimated)] : []),
      ],
    },
    { title: "Requests that lost most", items: losses.slice(0, LISTED).map(lossText) },
    { title: "Each edit undone, on the tasks that lost most", items: edits.length > 1 ? suspectLines(edits) : [] },
    {
      title: "The new order of tools, by itself",
      items: order
        ? [`all tasks: ${effectText(order)}`, ...moved(order.tools.map((tool) => ({ ...tool, standing: "within" })))]
        : [],
    },
    {
      title: "Seldom right under base, so a drop cannot be detected there",
      items: tools
        .filter(({ base }) => base.high <= SELDOM)
        .map(({ tool, base }) => `${moveName(tool)}: ${scoreText(base)}`),
    },
  ];
}

export function effectText({ tasks, base, head, change, standing }: Effect): string {
  const mark = { within: "", past: ", past the margin", unexplored: ", perhaps past the margin" }[standing];
  return `${scoreText(base)} → ${scoreText(head)} (${changeText(change)} on ${plural(tasks, "task")})${mark}`;
}

function toolText(effect: ToolEffect): string {
  const reversed = effect.reversed ? `; ${changeText(effect.reversed)} with the tools in reverse order` : "";
  return `${moveName(effect.tool)}: ${effectText(effect)}${reversed}`;
}

function suspectLines(edits: Suspect[]): string[] {
  const untried = edits.filter(({ recovered }) => recovered === undefined).map(editName);
  const won = (share: number): string => (share <= 0 ? "none" : share >= 1 ? "all" : percent(share));
  return [
    ...edits.flatMap((edit) =>
      edit.recovered === undefined ? [] : [`${editName(edit)}: wins back ${won(edit.recovered)} of the loss`],
    ),
    ...(untried.length > 0 ? [`not tried: ${untried.join(", ")}`] : []),
  ];
}

/** What a probe cannot see of these changes. */
export function unseenByProbes(by: Measure, changes: Change[]): string[] {
  const ofArguments = changes.filter(
    ({ kind, impact }) => impact !== "noise" && (kind === "argument" || kind === "schema"),
  );
  const tools = [...new Set(ofArguments.map(({ tool }) => tool))].join(", ");
  return [
    "What the tools do and reply, later calls and the final answer: no tool runs. Use --by episodes for those.",
    ...(by === "choice"
      ? [`The arguments of a call${tools && `, which changed for ${tools}`}. Use --by call for those.`]
      : []),
  ];
}
