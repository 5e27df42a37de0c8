import { abridged, oneLine, widthOf } from "../../../base/columns.js";
import { forXml } from "../../../base/escape.js";

export const PLOT_WIDTH = 760;
export const ROW_HEIGHT = 26;
/** Where the marks begin, below the title. */
export const TOP = 46;

const CHARACTER_WIDTH = 7.4;
const LONGEST_LABEL = 34;

const LIGHT = {
  ground: "#fff",
  ink: "#1f2328",
  faint: "#59636e",
  rule: "#d8dee4",
  tones: { accent: "#0969da", better: "#1a7f37", worse: "#cf222e" },
};

const DARK: typeof LIGHT = {
  ground: "#0d1117",
  ink: "#e6edf3",
  faint: "#9da7b3",
  rule: "#30363d",
  tones: { accent: "#58a6ff", better: "#3fb950", worse: "#ff7b72" },
};

/** Written out, since converters such as librsvg paint a CSS variable black. */
function colours({ ground, ink, faint, rule, tones }: typeof LIGHT): string {
  return [
    `.plot text{fill:${ink}}.plot .ground{fill:${ground}}.plot .note{fill:${faint}}`,
    `.plot .rule{stroke:${rule}}.plot .reference{stroke:${faint}}.plot .mark{stroke:${faint};fill:${ground}}`,
    ...Object.entries(tones).map(([tone, colour]) => `.plot .${tone}{stroke:${colour};fill:${colour}}`),
  ].join("");
}

/** A plot has its own ground, so it can be read on a page whose theme is not the system's. */
const STYLE = `
.plot{font-size:13px;font-family:system-ui,sans-serif}.plot .title{font-weight:600;font-size:14px}
.plot .note{font-size:12px}.plot .reference{stroke-dasharray:4 3}.plot .mark{stroke-width:2}
${colours(LIGHT)}@media(prefers-color-scheme:dark){${colours(DARK)}}
`.replaceAll("\n", "");

/** A mark without a tone is hollow, so colour is never the only sign. */
export type Tone = keyof typeof LIGHT.tones;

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

export function shortLabel(name: string): string {
  return abridged(oneLine(name), LONGEST_LABEL);
}

/** The width of a column of words, with its margins. */
export function roomFor(labels: string[]): number {
  return 32 + CHARACTER_WIDTH * Math.max(0, ...labels.map(widthOf));
}

/** Vertical rules down to `bottom`, each with its value, and the axis's name below them. */
export function xAxis(ticks: { x: number; label: string }[], bottom: number, name: string): string[] {
  const centred = { class: "note", "text-anchor": "middle" };
  const middle = ((ticks[0]?.x ?? 0) + (ticks.at(-1)?.x ?? 0)) / 2;
  return [
    ...ticks.flatMap(({ x, label }) => [line(x, TOP, x, bottom, "rule"), text(x, bottom + 12, label, centred)]),
    text(middle, bottom + 32, name, centred),
  ];
}

/** A whole image. `bottom` is the one given to `xAxis`. */
export function plot(title: string, bottom: number, marks: string[]): string {
  const size = { width: PLOT_WIDTH, height: bottom + 50 };
  const content = [
    element("title", {}, forXml(title)),
    element("style", {}, STYLE),
    element("rect", { ...size, rx: 6, class: "ground" }),
    text(16, 18, abridged(oneLine(title), 92), { class: "title" }),
    ...marks,
  ];
  const root = { xmlns: "http://www.w3.org/2000/svg", class: "plot", role: "img", ...size };
  return `${element("svg", { ...root, viewBox: `0 0 ${size.width} ${size.height}` }, `\n${content.join("\n")}\n`)}\n`;
}
