import { byText } from "../../base/lists.js";
import { memoise } from "../../base/memoise.js";
import { fraction, type Key, mix } from "../../scenario/world/random.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { ChatMessage } from "../backend.js";
import { grammarFor } from "../in-process/grammar.js";
import { type Branch, childrenOf, MOST_TOKENS, probabilityOf, rootBranch, standingFor } from "./branch.js";
import { startOf } from "./gbnf.js";
import { guesser, type Wanted } from "./likely-text.js";
import { oneSpacing } from "./spacing.js";
import type { Prober, ReplyReader, ReplyToken } from "./types.js";

/** How many tokens to ask for. The wide list is for where the grammar overrules the model, as it may at the start. */
const NARROW = 100;
const WIDE = 4000;
/** Losing more probability than this to unlisted tokens is worth asking for the wide list, or for every token. */
const WORTH_WIDENING = 0.001;
const WORTH_ALL_TOKENS = 0.02;
/** A branch below this is not even kept. It counts as unexplored. */
const NEGLIGIBLE = 1e-7;
/** A sampled reply that is still open after so many tokens counts as unexplored. */
const LONGEST_SAMPLE = 128;
/** How the prompt tells the model to open a call. */
const USUAL_OPENING = '{"name": "';

export interface Question<Outcome> {
  /** What every reply that opens with this text comes to. Undefined while that is open, so never for a whole reply. */
  settle(text: string): Outcome | undefined;
  /** Whether the text ends inside a string whose wording the question does not turn on. */
  isFree?(text: string): boolean;
  /** Whether to follow only the spacing that the prompt shows, which then stands for the others. */
  oneSpacing?: boolean;
  /** The walk ends once the open branches hold no more probability than this, */
  tolerance: number;
  /** or once it has cost this many tokens. */
  budget: number;
  /** For a tree too bushy to walk: what is left open beyond the tolerance is estimated by sampling, without bias. */
  sampling?: {
    /** Branches less likely than this are left to the samples. */
    below: number;
    /** The most probability that one sample stands for. */
    weight: number;
    key: Key;
  };
}

export interface Settled<Outcome> extends Branch {
  outcome: Outcome;
}

/** The tree of one prompt's constrained replies. */
export interface ReplyTree {
  /** Has the probability 1, whatever opening was given. */
  root: Branch;
  /** Follows the likeliest of these branches until they settle. Whatever is not returned was left unexplored. */
  walk<Outcome>(from: Branch[], question: Question<Outcome>): Promise<Settled<Outcome>[]>;
  /** The likeliest way on from a branch, until `isEnough` or for at most so many tokens. */
  follow(from: Branch, isEnough: (text: string) => boolean, most: number): Promise<string>;
  cost: ReplyReader["cost"];
}

export interface TreeRequest {
  messages: ChatMessage[];
  schema: JsonObject;
  /** Written for the model, which goes on from there. It should end where a token does. */
  opening?: string;
  signal?: AbortSignal;
}

export async function openReplyTree(
  prober: Pick<Prober, "read" | "exact" | "temperature">,
  request: TreeRequest,
): Promise<ReplyTree> {
  const reader = await prober.read(request.messages, request.signal);
  /** The reply that the model evaluated last. It can go on from any start of that for nothing. */
  let held: ReplyToken[] = [];
  const guesses = guesser(request.messages.flatMap(({ role, text }) => (role === "system" ? [] : text)).join("\n"));

  function costOf({ tokens }: Branch): number {
    if (reader.costOf) return reader.costOf(tokens);
    const firstOther = tokens.findIndex((token, index) => token !== held[index]);
    return firstOther === -1 ? 1 : tokens.length - firstOther;
  }

  async function expand(branch: Branch, wanted?: Wanted): Promise<Branch[]> {
    request.signal?.throwIfAborted();
    if (branch.tokens.length >= reader.room) return [];
    held = branch.tokens;
    const ask = async (width: number, likely: string): Promise<Branch[]> =>
      childrenOf(branch, await reader.next(branch.tokens, { width, likely }), prober.temperature);
    const isRoot = branch.tokens.length === 0;
    const isGuessed = wanted && reader.costOf?.(branch.tokens);
    let children = await (isRoot
      ? ask(WIDE, USUAL_OPENING)
      : ask(NARROW, isGuessed ? guesses.after(branch, wanted) : ""));
    const loses = (most: number): boolean => prober.exact && branch.probability - probabilityOf(children) > most;
    if (!isRoot && loses(WORTH_WIDENING)) children = await ask(WIDE, "");
    if (loses(WORTH_ALL_TOKENS)) children = await ask(MOST_TOKENS, "");
    guesses.learn(branch, children);
    return children;
  }

  async function walk<Outcome>(from: Branch[], question: Question<Outcome>): Promise<Settled<Outcome>[]> {
    const settled: Settled<Outcome>[] = [];
    const open = new Set<Branch>();
    function add(branch: Branch): void {
      if (branch.probability < NEGLIGIBLE) return;
      const outcome = question.settle(branch.text);
      if (outcome === undefined) open.add(branch);
      else settled.push({ ...branch, outcome });
    }
    const isFree = ({ text, grammar }: Branch): boolean =>
      grammar.allowsAny(0xe000, 0xe000) && question.isFree?.(text) === true;
    const wanted = {
      isOpen: (text: string) => question.settle(text) === undefined,
      least: Math.max(question.tolerance / 4, question.sampling?.below ?? 0),
    };

    const { sampling, tolerance } = question;
    from.forEach(add);
    for (let spent = 0; spent < question.budget && probabilityOf([...open]) > tolerance; ) {
      const likely = [...open].filter(({ probability }) => probability >= (sampling?.below ?? 0));
      if (likely.length === 0) break;
      // By probability for each token that it takes, since going back to a branch means evaluating it again.
      const { branch: best, cost } = likely
        .map((branch) => ({ branch, cost: costOf(branch) }))
        .reduce((a, b) => (b.branch.probability / b.cost > a.branch.probability / a.cost ? b : a));
      open.delete(best);
      spent += Math.max(1, cost);
      const children = await expand(best, wanted);
      const spaced = question.oneSpacing ? oneSpacing(children) : children;
      (isFree(best) ? oneWording(spaced, isFree) : spaced).forEach(add);
    }
    if (sampling === undefined || probabilityOf([...open]) <= tolerance) return settled;
    return [...settled, ...(await sample([...open], question.settle, sampling))];
  }

  /** Draws evenly spaced over the branches, in the order of their texts so that neighbours share their openings. */
  async function sample<Outcome>(
    from: Branch[],
    settle: Question<Outcome>["settle"],
    { weight, key }: NonNullable<Question<Outcome>["sampling"]>,
  ): Promise<Settled<Outcome>[]> {
    const ordered = from.toSorted((a, b) => byText(a.text, b.text));
    const draws = Math.ceil(probabilityOf(from) / weight);
    const each = probabilityOf(from) / draws;
    const childrenAt = memoise((branch: Branch) => expand(branch));
    const settled: Settled<Outcome>[] = [];
    for (let draw = 0; draw < draws; draw++) {
      let branch = branchAt(ordered, (draw + fraction(key)) * each);
      for (let length = 0; branch !== undefined && length < LONGEST_SAMPLE; length++) {
        const point = fraction(mix(mix(key, draw), length)) * branch.probability;
        branch = branchAt(await childrenAt(branch), point);
        const outcome = branch && settle(branch.text);
        if (branch === undefined || outcome === undefined) continue;
        settled.push({ ...branch, probability: each, estimated: each, outcome });
        break;
      }
    }
    return settled;
  }

  async function follow(from: Branch, isEnough: (text: string) => boolean, most: number): Promise<string> {
    let branch = from;
    while (!isEnough(branch.text) && branch.tokens.length < from.tokens.length + most) {
      const [likeliest] = await expand(branch);
      if (likeliest === undefined) break;
      branch = likeliest;
    }
    return branch.text;
  }

  const { opening: text = "" } = request;
  const grammar = startOf(grammarFor(request.schema)).after(text);
  if (grammar === undefined) throw new Error(`No reply can open with ${text}`);
  const root = { ...rootBranch(grammar), text, tokens: text === "" ? [] : await reader.tokensOf(text) };
  held = root.tokens;
  return { root, walk, follow, cost: reader.cost };
}

/** The branch that holds this point, when their probabilities are laid end to end. None past the last. */
function branchAt(branches: Branch[], point: number): Branch | undefined {
  let end = 0;
  return branches.find(({ probability }) => {
    end += probability;
    return point < end;
  });
}

/** Lets the likeliest wording of free text stand for all. The ways of ending it stay apart, since they decide what follows. */
function oneWording(children: Branch[], isFree: (branch: Branch) => boolean): Branch[] {
  const goingOn = children.filter(isFree);
  const ending = children.filter((child) => !goingOn.includes(child));
  return standingFor(probabilityOf(goingOn) > probabilityOf(ending) ? goingOn.slice(0, 1) : ending, children);
}
