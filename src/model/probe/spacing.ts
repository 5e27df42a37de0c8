import { type Branch, standingFor } from "./branch.js";

export const WHOLE_STRING = /"(?:[^"\\]|\\.)*"/gs;
const STRING = /"(?:[^"\\]|\\.)*(?:"|\\?$)/gs;

/** One space after each colon and comma, and no other, as in the prompt's example of a call. */
function isPlainlySpaced({ text }: Branch): boolean {
  return !/[:,](?! |$)|(?<![:,])\s/.test(text.replace(STRING, '"'));
}

/** Of the branches that make the same move, lets the likeliest that is plainly spaced stand for all, if there is one. */
export function oneOpening(branches: Branch[]): Branch[] {
  const plain = branches.filter(isPlainlySpaced).sort((a, b) => b.probability - a.probability);
  return plain.length === 0 ? branches : standingFor(plain.slice(0, 1), branches);
}

/** Lets the plainly spaced ways on from one branch stand for all, if there are any. */
export function oneSpacing(branches: Branch[]): Branch[] {
  const plain = branches.filter(isPlainlySpaced);
  // A bare brace or closing quote is mostly a step towards a line break, where a likelier token has gone further.
  const isDetour = (branch: Branch): boolean =>
    /^[^"]*[{']$/.test(branch.text.replace(WHOLE_STRING, "'")) &&
    plain.some((other) => other.probability > branch.probability && other.text.startsWith(branch.text));
  const kept = plain.filter((branch) => !isDetour(branch));
  return kept.length === 0 ? branches : standingFor(kept, branches);
}
