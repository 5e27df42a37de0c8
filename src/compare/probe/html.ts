import { forXml } from "../../base/escape.js";
import { percent, plural } from "../../base/figures.js";
import { htmlDocument } from "../report/html/document.js";
import { tableHtml } from "../report/html/page.js";
import { share } from "./figures.js";
import { type Move, moveName, rightMoves, shareOf } from "./moves.js";
import type { ConfusionRow, ProbeArm } from "./summary.js";
import type { List, ProbeView } from "./view.js";

/** Below this a cell stays empty. */
const FAINTEST = 0.005;

const HEAT_STYLE = `
.heat th, .heat td { border: 2px solid var(--ground); }
.heat thead th { vertical-align: bottom; text-align: center; font-weight: 400; padding: .3rem 0; }
.heat thead span { writing-mode: vertical-rl; rotate: 180deg; }
.heat thead th:first-child { text-align: left; padding-left: .7rem; color: var(--faint); }
.heat td { min-width: 3.2rem; padding: .25rem 0; text-align: center;
  background: color-mix(in srgb, var(--hue, var(--faint)) var(--heat, 0%), var(--panel)); }
.heat .right { --hue: var(--better); font-weight: 700; box-shadow: inset 0 0 0 1px var(--better); }
.heat .wrong { --hue: var(--worse); }
.heat tbody th { position: sticky; left: 0; background: var(--ground); }
@media (max-width: 56rem) {
  .heat { width: 100%; font-size: .7rem; }
  .heat th, .heat td { border-width: 1px; }
  .heat thead th:first-child, .heat tbody th { padding: 0 .3rem 0 0; }
  .heat tbody th { min-width: 6.5rem; white-space: normal; }
  .heat tbody .faint, .heat .unit { display: none; }
  .heat td { min-width: 1.35rem; }
}
`;

export function probesHtml(views: ProbeView[], whenEmpty: string): string {
  return viewsHtml(views, whenEmpty, ({ arm, table, requests }) => [
    "<h4>Where the first move goes</h4>",
    faint(
      "A row is the tasks with one right move, which is boxed. A cell is the chance, in percent, that the model makes its column's move.",
    ),
    heatMap(arm),
    ...requests.map(listHtml),
    "<h4>Tools</h4>",
    tableHtml(table),
  ]);
}

/** `detailsOf` lays out what follows an arm's heading. */
export function viewsHtml<Arm extends { toolset: string }>(
  views: ProbeView<Arm>[],
  whenEmpty: string,
  detailsOf = ({ table, requests }: ProbeView<Arm>["arms"][number]): string[] => [
    tableHtml(table),
    ...requests.map(listHtml),
  ],
): string {
  const sectionsOf = (view: ProbeView<Arm>): string[] => [
    `<h2>${forXml(view.heading)}</h2>`,
    faint(view.preface.join(" ")),
    `<p class="verdict">${view.closing.map(forXml).join("<br>")}</p>`,
    ...view.tables.map(tableHtml),
    ...view.arms.flatMap((part) => [`<h3>${forXml(part.arm.toolset)}</h3>`, faint(part.cost), ...detailsOf(part)]),
  ];
  const sections = views.flatMap(sectionsOf).join("\n") || faint(whenEmpty);
  return htmlDocument({
    title: `tooltrial probes: ${views.map(({ heading }) => heading).join(", ")}`,
    body: `<main>\n<h1>tooltrial probes</h1>\n${sections}\n</main>`,
    style: HEAT_STYLE,
  });
}

function heatMap({ tools, confusion }: ProbeArm): string {
  // In a large tool set, most tools are neither asked for nor chosen.
  const matters = (move: Move): boolean =>
    confusion.some((row) => rightMoves(row).includes(move) || shareOf(row, move) >= FAINTEST);
  const moves = [...tools.map(({ name }) => name).filter(matters), null];
  const unexplored = confusion.some((row) => row.unexplored >= FAINTEST);
  const columns = [...moves.map(moveName), ...(unexplored ? ["not explored"] : [])];
  const rowHtml = (row: ConfusionRow): string => {
    const right = rightMoves(row).map(moveName).join(" or ");
    const cells = moves.map((move) =>
      cell(shareOf(row, move), rightMoves(row).includes(move) ? "right" : "wrong", `${right} → ${moveName(move)}`),
    );
    const rest = unexplored ? cell(row.unexplored, "unexplored", `${right}, not explored`) : "";
    const label = `${forXml(right)} <span class="faint">${plural(row.tasks, "task")}</span>`;
    return `<tr><th scope="row">${label}</th>${cells.join("")}${rest}</tr>`;
  };
  const head = columns.map((name) => `<th scope="col"><span>${forXml(name)}</span></th>`).join("");
  return `<div class="scroll"><table class="heat"><thead><tr><th>right move</th>${head}</tr></thead>
<tbody>${confusion.map(rowHtml).join("\n")}</tbody></table></div>`;
}

function cell(probability: number, kind: string, title: string): string {
  const shown = probability >= FAINTEST || kind === "right";
  // A root, since a mistake of a few points is what a reader is looking for.
  const heat = shown ? Math.round(55 * (kind === "right" ? probability : Math.sqrt(probability))) : 0;
  const attributes = `class="${kind}" style="--heat: ${heat}%" title="${forXml(title)}: ${share(probability)}"`;
  const figure = forXml(percent(probability)).replace("%", '<span class="unit">%</span>');
  return `<td ${attributes}>${shown ? figure : ""}</td>`;
}

function listHtml({ title, items }: List): string {
  return `<h4>${forXml(title)}</h4><ul>${items.map((item) => `<li>${forXml(item)}</li>`).join("")}</ul>`;
}

function faint(text: string): string {
  return `<p class="faint">${forXml(text)}</p>`;
}
