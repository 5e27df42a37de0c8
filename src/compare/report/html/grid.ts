import { forXml } from "../../../base/escape.js";
import { whole } from "../../../base/figures.js";
import { byText, groupBy } from "../../../base/lists.js";
import { type ArmResults, isScored, type Result } from "../results.js";
import type { ModelPart } from "../types.js";
import { rowKey, type Transcripts } from "./transcripts.js";

/** Scenarios by designs. It counts every stored episode, paired or not, since it is the way to their transcripts. */
export function gridHtml({ model, arms, script }: ModelPart, all: ArmResults[], { packed }: Transcripts): string {
  const columns = arms.map(({ toolset }) => {
    const results = all.find((arm) => arm.model === model.name && arm.toolset === toolset)?.results.values() ?? [];
    return { toolset, cells: groupBy(results, (result) => result.scenario) };
  });
  const scenarios = [...new Set(columns.flatMap(({ cells }) => [...cells.keys()]))].sort(byText);
  const rows = scenarios.map((scenario) => {
    const cells = columns.map(({ toolset, cells }) => cellHtml(scenario, toolset, cells.get(scenario), script));
    const data = packed.get(rowKey({ model: model.name, scenario }))?.join(" ") ?? "";
    return `<tr data-episodes="${data}"><th scope="row">${forXml(scenario)}</th>${cells.join("")}</tr>`;
  });
  const header = columns.map(({ toolset }) => `<th scope="col"><span>${forXml(toolset)}</span></th>`).join("");
  return `<div class="scroll"><table class="grid${columns.length > 5 ? " many" : ""}">
<thead><tr><td></td>${header}</tr></thead>
<tbody>${rows.join("\n")}</tbody></table></div>`;
}

function cellHtml(scenario: string, toolset: string, results: Result[] | undefined, script: boolean): string {
  if (results === undefined) return '<td class="faint">-</td>';
  const scored = results.filter(isScored);
  const solved = scored.filter((result) => result.solved).length;
  const errors = results.length - scored.length;
  // A script's solves are no score, so its cells have neither the figure nor the shade.
  const [figure, spoken] = script
    ? ["open", "open"]
    : [`${whole(solved)}/${whole(scored.length)}`, `${solved} of ${scored.length} solved`];
  const shade = script || solved === 0 ? 0 : solved === scored.length ? 4 : Math.ceil((3 * solved) / scored.length);
  const label = forXml(`${scenario} with ${toolset}: ${spoken}${errors > 0 ? `, ${errors} lost to errors` : ""}`);
  return `<td><button type="button" class="shade${shade}" aria-label="${label}" title="${label}">${figure}${errors > 0 ? " !" : ""}</button></td>`;
}
