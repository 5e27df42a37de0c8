// Follows a GBNF grammar a character at a time, so that a probe allows just what the sampler's grammar does.

type Range = [low: number, high: number];
type Characters = { ranges: Range[]; negated: boolean };
type Term = Characters | { rule: string } | { options: Term[][] } | { repeated: Term; least: number; most: number };

/** What is still to be matched. Undefined is the end of the text. */
type Rest = { term: Term; next: Rest } | undefined;
type Expected = Characters & { next: Rest };

export interface GrammarState {
  /** Undefined where the grammar does not allow this text. */
  after(text: string): GrammarState | undefined;
  /** Whether some character in this range of code points may come next. */
  allowsAny(low: number, high: number): boolean;
  /** The one character that may come next, white space aside. */
  onlyCharacter(): string | undefined;
}

const CHARACTER = /\\x[0-9a-f]{2}|\\u[0-9a-f]{4}|\\.|./gisu;
const LEXEME = /"(?:\\.|[^"\\])*"|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d+)?\}|[\w-]+|\S/gsu;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const REPEATS: Record<string, Range> = { "?": [0, 1], "*": [0, Infinity], "+": [1, Infinity] };

/** Takes the part of GBNF that `grammarFor` writes: one rule a line, with no left recursion. */
export function startOf(grammar: string): GrammarState {
  const rules = new Map<string, Term>();
  for (const line of grammar.split("\n")) {
    const [, name, body = ""] = /^([\w-]+) ::=(.*)$/s.exec(line) ?? [];
    if (name !== undefined) rules.set(name, parseOptions((body.match(LEXEME) ?? []).reverse()));
  }

  // Remembered, so that two readings of one text merge again where they end.
  const expansions = new WeakMap<object, Expected[]>();
  function expand(rest: Rest): Expected[] {
    if (rest === undefined) return [];
    const found = expansions.get(rest) ?? expandTerm(rest.term, rest.next);
    expansions.set(rest, found);
    return found;
  }

  function expandTerm(term: Term, next: Rest): Expected[] {
    if ("ranges" in term) return [{ ...term, next }];
    if ("rule" in term) return expandTerm(rules.get(term.rule) as Term, next);
    if ("options" in term) {
      return term.options.flatMap((terms) =>
        expand(terms.reduceRight<Rest>((rest, term) => ({ term, next: rest }), next)),
      );
    }
    const again = { term: { ...term, least: term.least - 1, most: term.most - 1 }, next };
    return [...(term.least > 0 ? [] : expand(next)), ...(term.most > 0 ? expandTerm(term.repeated, again) : [])];
  }

  function stateOf(expected: Expected[]): GrammarState {
    return {
      after(text) {
        let now = expected;
        for (const character of text) {
          const point = character.codePointAt(0) as number;
          const matched = now.filter((each) => overlaps(each, point, point));
          if (matched.length === 0) return undefined;
          now = [...new Set(matched.flatMap(({ next }) => expand(next)))];
        }
        return stateOf(now);
      },
      allowsAny: (low, high) => expected.some((each) => overlaps(each, low, high)),
      onlyCharacter() {
        if (expected.some(({ negated }) => negated)) return undefined;
        const [first, ...others] = expected.flatMap(({ ranges }) => ranges).filter(([, high]) => high > 0x20);
        const isOnly = first && [first, ...others].flat().every((point) => point === first[0]);
        return isOnly ? String.fromCodePoint(first[0]) : undefined;
      },
    };
  }

  return stateOf(expandTerm({ rule: "root" }, undefined));
}

function overlaps({ ranges, negated }: Characters, low: number, high: number): boolean {
  if (negated) return !ranges.some(([from, to]) => from <= low && high <= to);
  return ranges.some(([from, to]) => from <= high && low <= to);
}

/** Takes lexemes off the end of the list, up to a closing bracket. */
function parseOptions(lexemes: string[]): Term {
  let terms: Term[] = [];
  const options = [terms];
  for (let lexeme = lexemes.pop(); lexeme !== undefined && lexeme !== ")"; lexeme = lexemes.pop()) {
    if (lexeme === "|") {
      terms = [];
      options.push(terms);
    } else if (lexeme === "(") terms.push(parseOptions(lexemes));
    else if (lexeme.startsWith('"')) terms.push(literalOf(lexeme.slice(1, -1)));
    else if (lexeme.startsWith("[")) terms.push(classOf(lexeme.slice(1, -1)));
    else if (/^\w/.test(lexeme)) terms.push({ rule: lexeme });
    else {
      const [least = 0, most = least] = REPEATS[lexeme] ?? lexeme.slice(1, -1).split(",").map(Number);
      terms.push({ repeated: terms.pop() as Term, least, most });
    }
  }
  return { options };
}

function literalOf(source: string): Term {
  const points = (source.match(CHARACTER) ?? []).map(pointOf);
  return { options: [points.map((point) => ({ ranges: [[point, point]], negated: false }))] };
}

function classOf(source: string): Characters {
  const negated = source.startsWith("^");
  const written: string[] = source.slice(Number(negated)).match(CHARACTER) ?? [];
  const ranges: Range[] = [];
  while (written.length > 0) {
    const span = written.splice(0, written[1] === "-" && written.length > 2 ? 3 : 1).map(pointOf);
    ranges.push([span[0], span.at(-1)] as Range);
  }
  return { ranges, negated };
}

function pointOf(written: string): number {
  if (/^\\[xu]./.test(written)) return Number.parseInt(written.slice(2), 16);
  const character = written.startsWith("\\") ? (ESCAPES[written.slice(1)] ?? written.slice(1)) : written;
  return character.codePointAt(0) as number;
}
