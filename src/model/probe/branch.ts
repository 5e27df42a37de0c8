import { isUtf8 } from "node:buffer";
import type { GrammarState } from "./gbnf.js";
import type { NextTokens, ReplyToken } from "./types.js";

/** No vocabulary is larger. */
export const MOST_TOKENS = 2 ** 19;
const NO_BYTES = new Uint8Array();

/** All the replies that open with these tokens. */
export interface Branch {
  tokens: ReplyToken[];
  text: string;
  /** The first bytes of a character that the next token must go on with. */
  unfinished: Uint8Array;
  grammar: GrammarState;
  /** Never too high: what a server did not list is left out. */
  probability: number;
  /** The part of `probability` that belongs to other wordings of free text or other spacings, for which this one stands. */
  estimated: number;
}

export function rootBranch(grammar: GrammarState): Branch {
  return { tokens: [], text: "", unfinished: NO_BYTES, grammar, probability: 1, estimated: 0 };
}

/**
 * The ways in which a sampler goes on under the grammar, likeliest first. The unlisted tokens are given all the
 * weight that they could have, so the children may sum to less than their parent.
 */
export function childrenOf(parent: Branch, { listed, unlisted }: NextTokens, temperature: number): Branch[] {
  const allowed = listed.flatMap(({ token, probability }) => {
    if (probability === 0) return [];
    // Part of some character: it cannot be followed, but it competes wherever such a character may come.
    if (token.bytes === undefined) return parent.grammar.allowsAny(0x80, 0x10ffff) ? [{ probability }] : [];
    const child = extend(parent, token, token.bytes);
    return child ? [{ probability, child }] : [];
  }) as { probability: number; child?: Branch }[];
  const [best] = allowed;
  if (best === undefined) return [];
  if (temperature === 0) return best.child ? [best.child] : [];

  const weightOf = (probability: number): number => (probability / best.probability) ** (1 / temperature);
  // Cooling favours a few tokens as likely as the last one listed; heating favours the widest spread.
  const each = temperature <= 1 ? Math.min(unlisted, listed.at(-1)?.probability ?? 1) : unlisted / MOST_TOKENS;
  const unseen = each > 0 ? (unlisted / each) * weightOf(each) : 0;
  const total = allowed.reduce((sum, { probability }) => sum + weightOf(probability), unseen);
  return allowed.flatMap(({ probability, child }) => (child ? [scaled(child, weightOf(probability) / total)] : []));
}

function scaled(branch: Branch, share: number): Branch {
  return { ...branch, probability: branch.probability * share, estimated: branch.estimated * share };
}

export function probabilityOf(branches: Branch[]): number {
  return branches.reduce((sum, { probability }) => sum + probability, 0);
}

/** Gives `kept` the probability of all, and marks the part that they gain as an estimate. */
export function standingFor(kept: Branch[], all: Branch[]): Branch[] {
  const scale = probabilityOf(all) / probabilityOf(kept);
  return kept.map((branch) => ({
    ...branch,
    probability: branch.probability * scale,
    estimated: branch.estimated + branch.probability * (scale - 1),
  }));
}

function extend(parent: Branch, token: ReplyToken, added: Uint8Array): Branch | undefined {
  if (added.length === 0 || added[0] === 0) return undefined;
  const bytes = Buffer.concat([parent.unfinished, added]);
  const whole = [0, 1, 2, 3]
    .map((cut) => bytes.length - cut)
    .find((end) => isUtf8(bytes.subarray(0, Math.max(0, end))));
  if (whole === undefined) return undefined;
  const text = bytes.toString("utf8", 0, whole);
  const grammar = parent.grammar.after(text);
  const unfinished = bytes.subarray(whole);
  if (grammar === undefined || (unfinished.length > 0 && !canFinish(unfinished, grammar))) return undefined;
  return { ...parent, tokens: [...parent.tokens, token], text: parent.text + text, unfinished, grammar };
}

/** Whether these bytes open some character that the grammar allows. */
function canFinish([lead = 0, ...others]: Uint8Array, grammar: GrammarState): boolean {
  const length = Math.clz32(~lead << 24);
  const missing = length - 1 - others.length;
  if (length > 4 || missing < 1 || others.some((byte) => byte >> 6 !== 2)) return false;
  const low = others.reduce((bits, byte) => (bits << 6) | (byte & 0x3f), lead & (0x7f >> length)) << (6 * missing);
  const shortest = [0x80, 0x800, 0x10000][length - 2] as number;
  const high = low + 64 ** missing - 1;
  return high >= shortest && grammar.allowsAny(Math.max(low, shortest), high);
}
