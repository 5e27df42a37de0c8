import { InputError } from "../base/errors.js";
import { countOffer } from "../model/definition-tokens.js";
import { estimateTokens } from "../model/estimate-tokens.js";
import type { Model } from "../model/types.js";
import type { ToolProvider } from "../tools/provider.js";
import type { Settings } from "./settings.js";

type Offer = Pick<ToolProvider, "tools" | "instructions"> & { toolset: { name: string } };

/** Definitions that take more of the default context than this make it grow. */
const GROW_ABOVE = 0.6;
/** A model's own tokenizer and template may need this much more than our estimate. */
const HEADROOM = 1.25;
/** Left for the conversation. Sizes are multiples of it, so that a small edit keeps the cached replies. */
const ROOM = 4096;

/** The settings with one context for all the arms, grown to fit the largest unless the user chose it. */
export function fitContext<T extends Pick<Settings, "contextSize" | "growContext">>(
  settings: T,
  offers: Offer[],
  warn: (text: string) => void,
): T {
  if (!settings.growContext) return settings;
  const tokens = Math.max(...offers.map((offer) => countOffer(offer).tokens));
  if (tokens <= settings.contextSize * GROW_ABOVE) return settings;
  const contextSize = ROOM * (Math.ceil((tokens * HEADROOM) / ROOM) + 1);
  warn(`The definitions take about ${tokens} tokens, so the context grows to ${contextSize}. --context-size sets it.`);
  return { ...settings, contextSize, growContext: false };
}

/** Every episode would overflow, which measures nothing. */
export async function refuseUnfit(model: Model, offers: Offer[]): Promise<void> {
  const { contextSize = Infinity, maxContextSize = Infinity, identity } = model;
  for (const { toolset, tools, instructions = "" } of offers) {
    const text = instructions + model.definitionsText(tools);
    if (Buffer.byteLength(text) < contextSize) continue;
    const tokens = await (model.countTokens ?? estimateTokens)(text);
    if (tokens < contextSize) continue;
    const fix =
      tokens < maxContextSize
        ? "Raise --context-size, or leave it out"
        : `It holds at most ${maxContextSize}: choose a model, or start its server, with a larger context`;
    throw new InputError(
      `The definitions of ${toolset.name} take about ${tokens} tokens, and do not fit ${identity.name}'s context of ` +
        `${contextSize}. ${fix}, or offer fewer tools with "include".`,
    );
  }
}
