import { forTerminal } from "./escape.js";

export const WIDTH = 100;

const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uFF01-\uFF60]/gu;

/** Safe for a terminal, and unable to start a line of its own. */
export function oneLine(text: string): string {
  return forTerminal(text).replace(/[\t\n]+/g, " ");
}

export function widthOf(text: string): number {
  return [...text.replace(/\p{Mn}/gu, "")].length + (text.match(DOUBLE_WIDTH)?.length ?? 0);
}

/** Cuts from the middle, since the names of variants differ at the end. */
export function abridged(text: string, width: number): string {
  const characters = [...text];
  let short = text;
  for (let kept = width - 1; widthOf(short) > width; kept--) {
    const start = Math.floor(kept / 3);
    short = `${characters.slice(0, start).join("")}…${characters.slice(characters.length - kept + start).join("")}`;
  }
  return short;
}

/** Fills lines of at most `width` columns. The first begins with `lead`, and the others with `indent` spaces. */
export function wrapped(text: string, lead = "", indent = widthOf(lead), width = WIDTH): string[] {
  const room = width - Math.max(indent, widthOf(lead));
  const tooLong = new RegExp(`.{1,${Math.floor(room / 2)}}`, "gsu");
  const words = oneLine(text)
    .split(" ")
    .flatMap((word) => (widthOf(word) > room ? (word.match(tooLong) ?? []) : word));
  const lines = [lead + (words[0] ?? "")];
  for (const word of words.slice(1)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(" ".repeat(indent) + word);
  }
  return lines;
}
