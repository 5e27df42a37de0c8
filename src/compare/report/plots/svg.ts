import type { ScaleLinear } from "d3-scale";
import { abridged, oneLine, widthOf, wrapped } from "../../../base/columns.js";
import { forXml } from "../../../base/escape.js";
import { sum } from "../../../base/stats/sample.js";

/** Narrow enough to be read at full size in a small window, and for two to stand side by side in a large one. */
export const PLOT_WIDTH = 480;
export const MARGIN = 16;
export const X_AXIS_HEIGHT = 38;

const CHARACTER_WIDTH = 7.4;
const LONGEST_LABEL = 24;
const LINE_HEIGHT = 18;

const LIGHT = {
  ground: "#fff",
  ink: "#1f2328",
  faint: "#59636e",
  rule: "#d8dee4",
  band: "#eaeef2",
  tones: { accent: "#0969da", better: "#1a7f37", worse: "#cf222e" },
};

const DARK: typeof LIGHT = {
  ground: "#0d1117",
  ink: "#e6edf3",
  faint: "#9da7b3",
  rule: "#30363d",
  band: "#1f252d",
  tones: { accent: "#58a6ff", better: "#3fb950", worse: "#ff7b72" },
};

/** Written out, since converters such as librsvg paint a CSS variable black. */
function colours({ ground, ink, faint, rule, band, tones }: typeof LIGHT): string {
  return [
    `.plot text{fill:${ink}}.plot .ground{fill:${ground};stroke:${rule}}.plot .note{fill:${faint}}`,
    `.plot .band{fill:${band}}.plot .segment{stroke:${ground}}`,
    `.plot .rule{stroke:${rule}}.plot .reference{stroke:${faint}}.plot .mark{stroke:${faint};fill:${ground}}`,
    ...Object.entries(tones).map(([tone, colour]) => `.plot .${tone}{stroke:${colour};fill:${colour}}`),
  ].join("");
}

/** A plot has its own ground, so it can be read on a page whose theme is not the system's. */
const STYLE = `
.plot{max-width:100%;height:auto;font-size:13px;font-family:system-ui,sans-serif}
.plot .title{font-weight:600;font-size:15px}.plot .on-dark{fill:#fff;font-size:12px}.plot .on-light{fill:#1f2328;font-size:12px}
.plot .note{font-size:12px}.plot .reference{stroke-dasharray:4 3}.plot .mark{stroke-width:2}
${colours(LIGHT)}@media(prefers-color-scheme:dark){${colours(DARK)}}
`.replaceAll("\n", "");

/** A mark without a tone is hollow, so colour is never the only sign. */
export type Tone = keyof typeof LIGHT.tones;

export interface Swatch {
  name: string;
  fill: string;
}

export interface Header {
  title: string;
  note?: string;
  legend?: Swatch[];
}

interface Tick {
  x: number;
  label: string;
}

type Attributes = Record<string, string | number>;

export function element(name: string, attributes: Attributes, content = ""): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? Number(value.toFixed(1)) : forXml(value)}"`,
  );
  return `<${name}${written.join("")}>${content}</${name}>`;
}

/** `y` is the middle of the line. */
export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element("text", { x, y: y + 4.5, ...attributes }, forXml(oneLine(words)));
}

export function line(x1: number, y1: number, x2: number, y2: number, kind: string): string {
  return element("line", { x1, y1, x2, y2, class: kind });
}

export function dot(x: number, y: number, tone: Tone | undefined): string {
  return element("circle", { cx: x, cy: y, r: 4.5, class: markClass(tone) });
}

export function markClass(tone: Tone | undefined): string {
  return tone ? `mark ${tone}` : "mark";
}

export function shortLabel(name: string, longest = LONGEST_LABEL): string {
  return abridged(oneLine(name), longest);
}

export function widthFor(words: string): number {
  return CHARACTER_WIDTH * widthOf(words);
}

/** The width of a column of words, with its margins. */
export function roomFor(labels: string[]): number {
  return 2 * MARGIN + Math.max(0, ...labels.map(widthFor));
}

/** As many round values as there is room for. */
export function ticksOf(scale: ScaleLinear<number, number>, label: (value: number) => string): Tick[] {
  const [left = 0, right = 0] = scale.range();
  const tries = [8, 6, 5, 4, 3, 2, 1].map((count) =>
    scale.ticks(count).map((value) => ({ x: scale(value), label: label(value) })),
  );
  const fits = (ticks: Tick[]): boolean =>
    ticks.every((tick) => (widthFor(tick.label) + 10) * ticks.length <= right - left + 30);
  return tries.find(fits) ?? [];
}

/** The ticks' values below `bottom`, and the axis's name below them. */
export function xAxis(ticks: Tick[], bottom: number, name: string): string[] {
  const centred = { class: "note", "text-anchor": "middle" };
  const middle = ((ticks[0]?.x ?? 0) + (ticks.at(-1)?.x ?? 0)) / 2;
  const half = roomFor([name]) / 2;
  return [
    ...ticks.map(({ x, label }) => text(x, bottom + 12, label, centred)),
    text(Math.min(Math.max(middle, half), PLOT_WIDTH - half), bottom + 30, name, centred),
  ];
}

/** A whole image. The marks lie from 0 down to `height`, and are moved below the header. */
export function plot(header: Header, height: number, marks: string[]): string {
  const { top, drawn } = drawHeader(header);
  const size = { width: PLOT_WIDTH, height: top + height + MARGIN };
  const content = [
    element("title", {}, forXml(oneLine(header.title))),
    element("style", {}, STYLE),
    element("rect", { x: 0.5, y: 0.5, width: size.width - 1, height: size.height - 1, rx: 8, class: "ground" }),
    ...drawn,
    element("g", { transform: `translate(0 ${top})` }, `\n${marks.join("\n")}\n`),
  ];
  const root = { xmlns: "http://www.w3.org/2000/svg", class: "plot", role: "img", ...size };
  return `${element("svg", { ...root, viewBox: `0 0 ${size.width} ${size.height}` }, `\n${content.join("\n")}\n`)}\n`;
}

function drawHeader({ title, note, legend = [] }: Header): { top: number; drawn: string[] } {
  const lines = [
    ...wrapped(title, "", 0, 48).map((words) => ({ words, kind: "title" })),
    ...(note ? wrapped(note, "", 0, 64) : []).map((words) => ({ words, kind: "note" })),
  ];
  let y = MARGIN + 6 - LINE_HEIGHT;
  const drawn = lines.map(({ words, kind }) => {
    y += LINE_HEIGHT;
    return text(MARGIN, y, words, { class: kind });
  });
  // Four long names stand in two columns, and short ones in a row.
  const inRow = sum(legend.map(({ name }) => widthFor(name) + 22)) < PLOT_WIDTH - MARGIN;
  let x = MARGIN;
  for (const [index, { name, fill }] of legend.entries()) {
    if (index === 0) y += 6;
    if (inRow ? index === 0 : index % 2 === 0) [x, y] = [MARGIN, y + LINE_HEIGHT];
    drawn.push(
      element("rect", { x, y: y - 5, width: 11, height: 11, rx: 2, fill }),
      text(x + 16, y, name, { class: "note" }),
    );
    x += inRow ? widthFor(name) + 22 : PLOT_WIDTH / 2;
  }
  return { top: y + LINE_HEIGHT + 2, drawn };
}
