/** From the most serious to the least. */
export const IMPACTS = ["breaking", "wording", "other", "noise"] as const;

/**
 * - `breaking`: a call that the old definitions allowed is refused, or a result loses a field.
 * - `wording`: the same calls are allowed, and a model is told something else.
 * - `other`: additions, looser schemas, and changes outside the definitions.
 * - `noise`: the same thing written another way, as after an upgrade of a schema library.
 */
export type Impact = (typeof IMPACTS)[number];

export interface Change {
  /** The server's own name for the tool; absent for a change to the tool set as a whole. */
  tool?: string;
  kind:
    | "added"
    | "removed"
    | "renamed"
    | "description"
    | "argument"
    | "schema"
    | "output"
    | "annotations"
    | "access"
    | "order"
    | "instructions"
    | "setting"
    | "behaviour"
    | "server";
  /** The name of the argument, the schema's keyword, the annotation or the setting, for those kinds. */
  name?: string;
  before?: string;
  after?: string;
  impact: Impact;
  /** The change in words, without the tool's name. */
  text: string;
}

const MAX_QUOTE = 100;

export function byImpact(a: { impact: Impact }, b: { impact: Impact }): number {
  return IMPACTS.indexOf(a.impact) - IMPACTS.indexOf(b.impact);
}

/** A change from one text to another, where there is one. `what` names the text. */
export function changed(change: Omit<Change, "text">, what: string, mark = ""): Change[] {
  const { before, after } = change;
  return (before ?? "") === (after ?? "") ? [] : [{ ...change, text: contrast(what, before, after, mark) }];
}

/** Rewrapping a text is noise. */
export function impactOfRewording(before = "", after = ""): Impact {
  return flat(before) === flat(after) ? "noise" : "wording";
}

export function contrast(what: string, old: string | undefined, now: string | undefined, mark = ""): string {
  const [before, after] = [flat(old ?? ""), flat(now ?? "")];
  if (before === after) return `the spacing of ${what}`;
  // Start a little before the first difference, or a change late in a long text would not be seen.
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  const from = same < MAX_QUOTE / 2 ? 0 : Math.max(before.lastIndexOf(" ", same - 20) + 1, same - 40);
  const quote = (text: string): string => {
    const shown = text.slice(from, from + MAX_QUOTE).replace(/^\p{Cs}|\p{Cs}$/gu, "");
    return `${mark}${from > 0 ? "…" : ""}${shown}${text.length > from + MAX_QUOTE ? "…" : ""}${mark}`;
  };
  if (before === "") return `${what} added: ${quote(after)}`;
  return after === "" ? `${what} removed` : `${what} ${quote(before)} → ${quote(after)}`;
}

function flat(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}
