import { InputError } from "../../base/errors.js";
import type { ChatMessage } from "../backend.js";
import type { ModelIdentity } from "../types.js";

/** A model that can be asked how likely each next token is. */
export interface Prober {
  identity: ModelIdentity;
  /** False where the server lists only a few tokens at each step, so that bounds are wider. */
  exact: boolean;
  contextSize: number;
  temperature: number;
  /** Whatever shapes the probabilities besides the identity and the temperature. */
  cacheScope?: string;
  /** Throws `PromptTooLong`, a `ModelError` or the signal's reason, and so does the reader. */
  read(messages: ChatMessage[], signal?: AbortSignal): Promise<ReplyReader>;
  close(): Promise<void>;
}

/** The model's possible replies to one prompt, a token at a time. */
export interface ReplyReader {
  /** How many tokens of a reply fit in the context. */
  room: number;
  next(reply: ReplyToken[], hints: ReadingHints): Promise<NextTokens>;
  /** The tokens of a reply that opens with this text. */
  tokensOf(opening: string): Promise<ReplyToken[]>;
  /** How many tokens `next` would have to evaluate: none after a `likely` text. Absent where that hint is ignored. */
  costOf?(reply: ReplyToken[]): number;
  /** So far. `prefixTokens` is the part that came before the first user message. */
  cost: { evaluatedTokens: number; prefixTokens: number };
}

export interface ReadingHints {
  /** How many tokens to list, if the back end can. */
  width: number;
  /** Text that probably comes next. A back end may evaluate it in the same forward pass. */
  likely: string;
}

export interface ReplyToken {
  /** Absent where the server takes only text. */
  id?: number;
  /** Empty for a token that ends the turn. Absent where the server does not spell it out, as for part of a character. */
  bytes?: Uint8Array;
}

/** The model's own distribution, before any temperature or grammar. Only ratios matter. */
export interface NextTokens {
  /** The likeliest tokens, likeliest first. */
  listed: { token: ReplyToken; probability: number }[];
  /** At most this much probability lies on all the others. */
  unlisted: number;
}

/** The model's server gives no probabilities. It can still be sampled. */
export class NoProbabilities extends InputError {
  override name = "NoProbabilities";
}

export class PromptTooLong extends InputError {
  override name = "PromptTooLong";

  constructor(model: string, contextSize: number, tokens?: number) {
    const size = tokens === undefined ? "" : ` of ${tokens} tokens`;
    super(
      `The prompt${size} leaves no room for a call in the ${contextSize}-token context of ${model}. ` +
        "Raise --context-size (and the server's own, if it has one), or offer fewer tools.",
    );
  }
}
