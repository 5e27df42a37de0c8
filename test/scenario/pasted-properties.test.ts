import { expect, test } from "vitest";
import { readLines, splitLines } from "../../src/scenario/pasted/lines.js";
import { readPoints } from "../../src/scenario/pasted/points.js";
import { between, mix, pick } from "../../src/scenario/world/random.js";
import { seeds } from "./support.js";

// biome-ignore format: a list of scraps
const SCRAPS = [
  "2025-11-03", "2025-02-30", "11/3/2025", "31.12.99", "Nov  3", "03-Nov-2025", "E1103", "09:16:02", "29:00", ",114", ".5",
  "+00", " PM", " CET", "T", "Z", " ", "  ", "\t", "\n", "\n", "\n  at a(b:1)", "\n{\n", "\n}", "{", "}", "[", "]", '"', ",", ";",
  " | ", "@", '"time":', "ts=", '"level":', "50", "1762161362", "9".repeat(400), "1e999", "ERROR", "Error: ", "panic: ",
  "Traceback (most recent call last):", "NaN", "%", "-", "sep=", "\x1b[31m", "\ud83d", "語", "__proto__",
];
const textOf = (seed, length) => Array.from({ length }, (_, index) => pick(mix(seed, index), SCRAPS)).join("");
const quiet = () => {};

test("any text gives records in order, and points that are numbers or a reason", () => {
  for (const seed of seeds(1500)) {
    const lines = splitLines(textOf(seed, between(mix(seed, -1), 1, 40)));
    const points = readPoints(lines, undefined, quiet);
    for (const items of [readLines(lines, {}, quiet), typeof points === "string" ? [] : points]) {
      const offsets = items.map(({ offset }) => offset);
      const sound = offsets.every((offset, index) => offset % 1000 === 0 && offset >= (offsets[index - 1] ?? 0));
      expect(sound && items.every((item) => "message" in item || Number.isFinite(item.value)), `seed ${seed}`).toBe(
        true,
      );
    }
  }
});

test("an integer of any length comes back from a log digit for digit", () => {
  const forms = [
    '{"level":50,"id":N,"time":1762161362114}',
    "2025-11-03 09:16:02 N",
    "Nov  3 09:16:02 h a[1]: N",
    "ts=1762161362 id=N",
    "order N failed",
    "N",
  ];
  for (const seed of seeds(300)) {
    const length = seed <= 150 ? 1 + (seed % 25) : between(mix(seed, -1), 26, 2000);
    const digits = Array.from({ length }, (_, index) => mix(seed, index) % 10).join("");
    for (const form of forms) {
      const [record] = readLines([form.replace(/N(?!o)/, digits)], {}, quiet);
      expect(record.message.match(/\d+/g).at(-1), form).toBe(digits);
    }
  }
});

/** The characters that patterns pass over while `read` runs, and the patterns. Every use of one goes through `exec`. */
function scanning(read) {
  const { exec } = RegExp.prototype;
  const sources = new Set();
  let characters = 0;
  RegExp.prototype.exec = function (text) {
    const from = this.global || this.sticky ? this.lastIndex : 0;
    const match = exec.call(this, text);
    characters += 1 + (match ? match.index + match[0].length : this.sticky ? from : text.length) - from;
    sources.add(this.source);
    return match;
  };
  try {
    read();
  } finally {
    RegExp.prototype.exec = exec;
  }
  return { characters, sources };
}

// A pattern whose repeats are all bounded does a bounded amount of work at each character that it passes over.
test("reading takes linear time: no pattern has an unbounded repeat, and no text is scanned ever more often", () => {
  const sources = new Set();
  for (const seed of seeds(40)) {
    const unit = textOf(seed, between(mix(seed, -1), 1, 8));
    const [short, long] = [1, 4].map((times) => {
      const text = unit.repeat(times * Math.ceil(1500 / unit.length));
      const rows = [`2025-11-03 09:16:02,${text}`.replaceAll("\n", "")];
      return scanning(() => {
        for (const lines of [text.split("\n"), rows]) {
          readLines(lines, {}, quiet);
          readPoints(lines, undefined, quiet);
        }
      });
    });
    expect(long.characters / short.characters, JSON.stringify(unit)).toBeLessThan(4.5);
    for (const source of long.sources) sources.add(source);
  }
  const repeats = (source) => source.replace(/\\./g, "x").replace(/\[[^\]]*\]/g, "x");
  expect(sources.size).toBeGreaterThan(40);
  expect([...sources].filter((source) => /[*+]|,\}/.test(repeats(source)))).toEqual([]);
});
