import type { JsonObject } from "../tools/mcp/types.js";
import type { ModelIdentity } from "./types.js";

type Sampler = NonNullable<ModelIdentity["sampler"]>;

/**
 * Given to every back end that takes it, in place of the server's or the model's own defaults.
 * Top-p and min-p are off: they cut differently before and after the temperature, and back ends differ in that order.
 * Top-k keeps the same tokens in any order, drops almost no probability, and spares a sort of the whole vocabulary.
 */
export const SAMPLER: Sampler = { topK: 40, topP: 1, minP: 0, repeatPenalty: 1 };

/** `SAMPLER` as Ollama and llama-server name it. A model's own parameters can turn the last three on. */
export const SAMPLER_FIELDS: JsonObject = {
  top_k: SAMPLER.topK,
  top_p: SAMPLER.topP,
  min_p: SAMPLER.minP,
  repeat_penalty: SAMPLER.repeatPenalty,
  presence_penalty: 0,
  frequency_penalty: 0,
  typical_p: 1,
};

/** llama-server has further samplers, which its flags or the model's file can turn on. */
export const LLAMA_SERVER_SAMPLER_FIELDS: JsonObject = {
  ...SAMPLER_FIELDS,
  samplers: ["top_k", "temperature"],
  mirostat: 0,
  dynatemp_range: 0,
};

/** vLLM would otherwise take these from the model's `generation_config.json`. */
export const VLLM_SAMPLER_FIELDS: JsonObject = {
  top_k: SAMPLER.topK,
  top_p: SAMPLER.topP,
  min_p: SAMPLER.minP,
  repetition_penalty: SAMPLER.repeatPenalty,
};

export function describeSampler(sampler: Sampler | undefined): string {
  if (sampler === undefined) return "the back end's defaults";
  const { topK, topP, minP, repeatPenalty } = sampler;
  return `top-k ${topK}, top-p ${topP}, min-p ${minP}, repeat penalty ${repeatPenalty}`;
}
