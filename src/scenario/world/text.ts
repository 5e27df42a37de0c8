import { numberRange, splitTemplate, type VARYING } from "../template.js";
import { DAY, HOUR } from "../times.js";
import { between, type Key, mix, pick } from "./random.js";
import { EARLIEST } from "./time.js";

type Filler = (key: Key, time: number) => string | number | undefined;

const PATHS = ["/", "/cart", "/search", "/orders", "/account", "/products"];

const FILLERS: Record<(typeof VARYING)[number], Filler> = {
  int: (key) => between(key, 1000, 9999),
  pid: (key) => between(key, 300, 9999),
  hex: (key) => (key >>> 8).toString(16).padStart(6, "0"),
  ip: (key) => `10.0.${key % 8}.${between(key, 2, 250)}`,
  path: (key) => pick(key, PATHS),
  version: (_, time) => `v2.${Math.floor((time - EARLIEST) / DAY)}.${Math.floor((time % DAY) / HOUR)}`,
};

export interface Text {
  /** The stretches that every rendering has; a single one if nothing varies. */
  literals: string[];
  render(key: Key, time: number): string;
}

/** `fixed` gives the placeholders that are the same throughout a world. */
export function compileText(template: string, fixed: (name: string) => string | undefined): Text {
  const literals = [""];
  const fillers: Filler[] = [];
  splitTemplate(template).forEach((part, index) => {
    const text = index % 2 === 0 ? part : fixed(part);
    if (text !== undefined) {
      literals[literals.length - 1] += text;
      return;
    }
    const range = numberRange(part);
    fillers.push(range ? (key) => between(key, range[0], range[1]) : FILLERS[part as keyof typeof FILLERS]);
    literals.push("");
  });
  return {
    literals,
    render: (key, time) =>
      fillers.reduce(
        (text, fill, index) => `${text}${fill(mix(key, index), time)}${literals[index + 1]}`,
        literals[0] ?? "",
      ),
  };
}
