// Guesses how a reply goes on, so that a back end can evaluate several tokens in one forward pass.
// A wrong guess costs time and nothing else: every probability still comes from the model.
import type { Branch } from "./branch.js";
import type { GrammarState } from "./gbnf.js";
import { WHOLE_STRING } from "./spacing.js";

const STRING_OR_SPACE = /("(?:\\.?|[^"\\])*"?)|\s+/gs;
const LONGEST_GUESS = 200;
const ANY_WORDING = "\uE000";
/** Rarer ways on are not remembered. */
const LEAST_SHARE = 0.01;

/** What a walk is going to evaluate. */
export interface Wanted {
  /** Whether it goes on from a reply that opens with this text. */
  isOpen(text: string): boolean;
  /** It is unlikely to reach a branch of less probability. */
  least: number;
}

export interface Guesser {
  /** Notes how the model went on. It will go on alike where the same JSON is spaced another way. */
  learn(parent: Branch, children: Branch[]): void;
  /** Text that the walk will probably evaluate after this branch, cut where a token is likely to end. */
  after(branch: Branch, wanted: Wanted): string;
}

/** Knows only of one prompt, since a batch's size moves its rounding, and a probe must not depend on earlier ones. */
export function guesser(conversation: string): Guesser {
  const waysOn = new Map<string, { added: string; share: number }[]>();

  return {
    learn(parent, children) {
      const before = unspaced(parent.text);
      const ways = children
        .filter(({ probability }) => probability >= LEAST_SHARE * parent.probability)
        .map(({ text, probability }) => ({
          added: unspaced(text).slice(before.length),
          share: probability / parent.probability,
        }));
      if (ways[0]?.added && !waysOn.has(before)) waysOn.set(before, ways);
    },

    after(branch, { isOpen, least }) {
      let { text, grammar, probability } = branch;
      let sure = text;
      /** What an earlier branch or the conversation goes on with, without the spacing of the JSON. */
      let recalled = "";
      const goesOn = (added: string): boolean =>
        added !== "" && grammar.after(added) !== undefined && isOpen(text + added);

      function recall(): string {
        const way = waysOn.get(unspaced(text))?.find(({ added }) => goesOn(added));
        probability *= way?.share ?? 1;
        // Where any wording will do, the model strays from the conversation too soon for a copy to pay.
        const mayCopy = text === branch.text && !goesOn(ANY_WORDING);
        return (
          way?.added ?? (mayCopy ? copiesOf(text, conversation).find((copy) => goesOn(copy.slice(0, 2))) : "") ?? ""
        );
      }

      while (text.length < branch.text.length + LONGEST_GUESS) {
        recalled ||= recall();
        const character = probability < least ? undefined : ([...recalled][0] ?? grammar.onlyCharacter());
        if (endsToken(text, character, grammar)) sure = text;
        const gap = gapBefore(character, text, text === branch.text);
        if (character === undefined) {
          // A space is a token of its own before a digit.
          if (gap === " " && text.endsWith(":") && takesOnlyNumber(grammar) && probability >= least) sure = `${text} `;
          break;
        }
        const next = gap === undefined ? undefined : grammar.after(gap + character);
        if (next === undefined || !isOpen(text + gap + character)) break;
        text += gap + character;
        grammar = next;
        recalled = recalled.slice(character.length);
      }
      return sure.slice(branch.text.length);
    },
  };
}

function unspaced(text: string): string {
  return text.replace(STRING_OR_SPACE, "$1");
}

/** How the conversation goes on wherever it has the unfinished string or number, the latest place first. */
function copiesOf(text: string, conversation: string): string[] {
  const [, string, number] = /"(.+)$|(\d+)$/s.exec(text.replace(WHOLE_STRING, "s")) ?? [];
  const begun = string ?? number;
  if (begun === undefined) return [];
  const rest = string === undefined ? /^\d*/ : /^[^"\\\n]*/;
  const copies: string[] = [];
  for (let at = conversation.indexOf(begun); at !== -1; at = conversation.indexOf(begun, at + 1)) {
    const after = conversation.slice(at + begun.length, at + begun.length + LONGEST_GUESS);
    copies.push(rest.exec(after)?.[0] + (string === undefined ? "" : '"'));
  }
  return copies.reverse();
}

/** The white space still to come before this character, in the layout of the reply so far. Undefined if unknown. */
function gapBefore(character: string | undefined, text: string, isTokenEnd: boolean): string | undefined {
  const frame = text.replace(WHOLE_STRING, "s");
  if (frame.includes('"')) return "";
  const [, last = "", written = ""] = /(\S?)(\s*)$/.exec(frame) ?? [];
  const opens = last === "{" || last === "[";
  const closes = character === "}" || character === "]";
  let gap = "";
  if (frame.startsWith("{\n") && (opens ? !closes : last === "," || closes)) {
    const depth = frame.split(/[{[]/).length - frame.split(/[}\]]/).length - Number(closes);
    const indent = /^\{\n([ \t]*)\S/.exec(frame)?.[1] ?? (written.length > 3 ? "    " : "  ");
    gap = `\n${indent.repeat(depth)}`;
  } else if (last === ":" || last === ",") gap = /^\{s:\S/.test(frame) ? "" : " ";
  // Vocabularies join a brace to the quote after it, so a brace alone has a space to come.
  else if (last === "{" && isTokenEnd && !closes) gap = " ";
  return gap.startsWith(written) ? gap.slice(written.length) : undefined;
}

/** As most vocabularies cut JSON: after a key's colon, an opening quote, a word or a digit. */
function endsToken(text: string, next: string | undefined, grammar: GrammarState): boolean {
  if (!/[a-z]$/i.test(text)) return /(?:":|[ {[]"|\d)$/.test(text);
  return next === undefined ? !grammar.allowsAny(0x61, 0x7a) : !/[a-z]/i.test(next);
}

function takesOnlyNumber(grammar: GrammarState): boolean {
  return grammar.after(" 1") !== undefined && grammar.after(' "') === undefined;
}
