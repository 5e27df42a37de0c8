/** Deeper than any object, since what a string holds is no field at all. */
const IN_STRING = 1000;

/** How far inside braces and quotes each character of a line is. A record's own fields are the outermost. */
export function nestingOf(line: string): number[] {
  const nesting: number[] = [];
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    nesting[at] = quoted ? IN_STRING : depth;
    const character = line[at];
    if (quoted && character === "\\") nesting[++at] = IN_STRING;
    else if (character === '"') quoted = !quoted;
    else if (!quoted && character === "{") depth++;
    else if (!quoted && character === "}") depth = Math.max(0, depth - 1);
  }
  return nesting;
}
