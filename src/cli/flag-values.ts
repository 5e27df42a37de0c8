import { InvalidArgumentError } from "commander";
import { parseDuration } from "../base/duration.js";
import { didYouMean } from "../base/errors.js";

/** Node's timers fire at once past about 24.8 days. */
const LONGEST_MS = 24 * 86_400_000;

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** In milliseconds. */
export function duration(text: string): number {
  const ms = parseDuration(text);
  if (ms !== undefined && ms >= 1 && ms <= LONGEST_MS) return Math.round(ms);
  throw new InvalidArgumentError("Give a time from 1ms to 24d, such as 90s or 1h30m.");
}

/** As a share. The sign is required, since a bare 0.2 could mean either. */
export function percentage(text: string): number {
  if (/^\d+(\.\d+)?%$/.test(text)) return Number.parseFloat(text) / 100;
  throw new InvalidArgumentError("Give a percentage, such as 20%.");
}

export function byteSize(text: string): number {
  const [, count, unit = ""] = /^(\d+) ?([km]?)b?$/i.exec(text) ?? [];
  const bytes = Number(count) * ({ k: 1e3, m: 1e6 }[unit.toLowerCase()] ?? 1);
  if (bytes >= 1e3 && bytes <= 1e8) return bytes;
  throw new InvalidArgumentError("Give a size from 1kB to 100MB, such as 256kB.");
}

export function oneOf<Word extends string>(words: readonly Word[]): (text: string) => Word {
  const parse = (text: string): Word => {
    const word = words.find((each) => each === text.toLowerCase());
    if (word !== undefined) return word;
    throw new InvalidArgumentError(`Give one of ${words.join(", ")}.${didYouMean(text, words)}`);
  };
  return Object.assign(parse, { words });
}

/** Gives shell completion the words of a value that is checked later. */
export function suggesting(words: readonly string[]): (text: string) => string {
  return Object.assign((text: string) => text, { words });
}

/** The words of a parser that `oneOf` or `suggesting` made. */
export function wordsOf(parse: object | undefined): readonly string[] | undefined {
  return (parse as { words?: readonly string[] } | undefined)?.words;
}
