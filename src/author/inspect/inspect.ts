import { countOffer, type OfferTokens } from "../../model/definition-tokens.js";
import { promptedDefinitions } from "../../model/prompted.js";
import { loadOneToolset } from "../../run/one-toolset.js";
import { loadSettings, type SettingsInput } from "../../run/settings.js";
import { openToolset } from "../../tools/open.js";
import type { Finding } from "./finding.js";
import { findingsOf } from "./findings.js";

export interface InspectOptions extends Pick<SettingsInput, "crowd" | "toolTimeout" | "contextSize"> {
  signal?: AbortSignal;
}

export interface Inspection extends OfferTokens {
  format: 1;
  toolset: string;
  /** Every count is in this vocabulary, so for a given model it is an estimate. */
  tokenizer: "o200k_base";
  contexts: { size: number; share: number }[];
  /** The most serious first. */
  findings: Finding[];
  /** Faults met while loading the tool set or talking to its server. */
  warnings: string[];
  /** What the tool set adds to a prompt when calls are prompted: its instructions, then one tool a line. */
  text: string;
}

const CONTEXT_SIZES = [4096, 8192, 32_768];

/** Takes a tool set's file or bundled name. Starts its server if it has one, but calls no tool and no model. */
export async function inspect(reference: string, options: InspectOptions = {}): Promise<Inspection> {
  const { crowd, documents, toolTimeoutMs, contextSize } = loadSettings(options);
  const toolset = loadOneToolset(reference, { crowd, documents });
  const provider = await openToolset(toolset, { toolTimeoutMs, signal: options.signal });
  await provider.close();

  const { tools, instructions, warnings } = provider;
  const counts = countOffer(provider);
  return {
    format: 1,
    toolset: toolset.name,
    tokenizer: "o200k_base",
    ...counts,
    contexts: CONTEXT_SIZES.map((size) => ({ size, share: counts.tokens / size })),
    findings: findingsOf(tools, { instructions: (provider.own ?? provider).instructions, contextSize }),
    warnings,
    text: [instructions, promptedDefinitions(tools)].filter(Boolean).join("\n\n"),
  };
}
