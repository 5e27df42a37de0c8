import type { Replacement } from "./literals.js";

const CONTEXT = 3;

interface Change {
  /** Lines, counted from 0. `to` is the first that stays. */
  from: number;
  to: number;
  replacements: Replacement[];
}

/** As `git apply` and `patch -p1` read it. The replacements do not overlap. */
export function unifiedDiff(path: string, source: string, replacements: Replacement[]): string {
  const lines = linesOf(source);
  const lineAt = (offset: number): number => source.slice(0, offset).split("\n").length - 1;
  const changes: Change[] = [];
  for (const replacement of replacements.toSorted((a, b) => a.start - b.start)) {
    const [from, to] = [lineAt(replacement.start), lineAt(replacement.end) + 1];
    const last = changes.at(-1);
    if (last && from <= last.to) Object.assign(last, { to, replacements: [...last.replacements, replacement] });
    else changes.push({ from, to, replacements: [replacement] });
  }
  const hunks: Change[][] = [];
  for (const change of changes) {
    const last = hunks.at(-1);
    if (last && change.from - (last.at(-1) as Change).to <= 2 * CONTEXT) last.push(change);
    else hunks.push([change]);
  }

  const marked = (mark: string, some: string[]): string[] =>
    some.map((line) => mark + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`));
  const edited = ({ from, to, replacements }: Change): string[] => {
    const offset = lines.slice(0, from).join("").length;
    const text = lines.slice(from, to).join("");
    return linesOf(
      replacements.reduceRight(
        (now, each) => now.slice(0, each.start - offset) + each.text + now.slice(each.end - offset),
        text,
      ),
    );
  };
  let shift = 0;
  const texts = hunks.map((hunk) => {
    const first = Math.max(0, (hunk[0] as Change).from - CONTEXT);
    let next = first;
    const body = hunk.flatMap((change) => {
      const same = lines.slice(next, change.from);
      next = change.to;
      return [
        ...marked(" ", same),
        ...marked("-", lines.slice(change.from, change.to)),
        ...marked("+", edited(change)),
      ];
    });
    body.push(...marked(" ", lines.slice(next, next + CONTEXT)));
    const [before = 0, after = 0] = ["+", "-"].map((other) => body.filter((line) => !line.startsWith(other)).length);
    const header = `@@ -${first + 1},${before} +${first + 1 + shift},${after} @@\n`;
    shift += after - before;
    return header + body.join("");
  });
  // A tab ends a name that has spaces.
  const name = path.includes(" ") ? `${path}\t` : path;
  return `--- a/${name}\n+++ b/${name}\n${texts.join("")}`;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}
