const ABBREVIATION = /(?:\b(?:e\.g|i\.e|etc|vs|cf|approx|no|st|mr|mrs|ms|dr|inc)|\b\p{Lu}|^\s*\d+)\.$/iu;
const HEADING = /^(?:#+ .*|\**\p{Lu}[^.!?\n]{0,60}:\**|<[\w-]+>.*|```.*)(?:\n|$)/u;
const LIST = /^(?:[-*•]|\d+[.)]) /;

/**
 * The parts of a description that can each be cut alone. They join to the text, as each keeps the space after it.
 * A heading with what follows it, a list, a tagged block and a code block are each one part.
 */
export function sentencesOf(text: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (const { 0: gap, index } of text.matchAll(/\s+/g)) {
    const end = index + gap.length;
    const mayEnd = gap.includes("\n") || /[.!?]["'`)]?$/.test(text.slice(Math.max(0, index - 2), index));
    if (!mayEnd || index === 0 || end === text.length) continue;
    if (!endsHere(text.slice(start, index).trimStart(), gap, text.slice(end))) continue;
    parts.push(text.slice(start, end));
    start = end;
  }
  return start < text.length ? [...parts, text.slice(start)] : parts;
}

function endsHere(part: string, gap: string, rest: string): boolean {
  if (isOpen(part) || /(?::\**|^#+ .*)$/.test(part)) return false;
  if (/\n\s*\n/.test(gap)) return true;
  if (gap.includes("\n") && HEADING.test(rest) && !/[ \t]$/.test(gap)) return true;
  if (LIST.test(part) || (HEADING.test(part) && !part.endsWith(">"))) return false;
  if (gap.includes("\n") && LIST.test(rest)) return !part.includes(":\n");
  const hasEnded = /[.!?]["'`)]?$/.test(part) && !ABBREVIATION.test(part);
  const inBrackets = part.lastIndexOf("(") > part.lastIndexOf(")");
  return hasEnded && !inBrackets && !/:\n\s*(?:[-*•]|\d+[.)]) /.test(part) && /^[\p{Lu}`*]/u.test(rest);
}

function isOpen(part: string): boolean {
  const tag = /^<([\w-]+)>/.exec(part)?.[1];
  return part.split("```").length % 2 === 0 || (tag !== undefined && !part.includes(`</${tag}>`));
}

/** Without the last part that says this. A paragraph that the part ended still ends there. */
export function withoutSentence(text: string, sentence: string): string {
  const parts = sentencesOf(text);
  const index = parts.findLastIndex((part) => part.trim() === sentence);
  if (index < 0) return text;
  const [cut = "", before] = [parts[index], parts.slice(0, index).join("")];
  const [gap = ""] = [before, cut].map(gapAfter).sort((a, b) => b.split("\n").length - a.split("\n").length);
  return (before.trimEnd() + gap + parts.slice(index + 1).join("")).trim();
}

function gapAfter(text: string): string {
  return text.slice(text.trimEnd().length);
}
