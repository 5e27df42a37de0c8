import { referenceModel } from "../episode/baseline/reference.js";
import { openModel } from "../model/open.js";
import { type Model, ModelError } from "../model/types.js";
import type { Settings } from "./settings.js";

export const DEFAULT_MODEL = "ollama:gemma3:4b";

export type ModelOpener = (spec: string, settings: Settings, warn: (text: string) => void) => Promise<Model>;

export function modelSpecs({ model }: Pick<Settings, "model">): string[] {
  const specs = model.map((spec) => (spec.toLowerCase() === "reference" ? "reference" : spec));
  return specs.length > 0 ? [...new Set(specs)] : [DEFAULT_MODEL];
}

/** Opens whatever `--model` takes. */
export const openAnyModel: ModelOpener = async (spec, settings, warn) => {
  if (spec === "reference") return referenceModel(settings);
  try {
    return await openModel(spec, settings, warn);
  } catch (error) {
    if (settings.model.length > 0 || !(error instanceof ModelError)) throw error;
    // Someone who named no model may not know that there are others.
    const others =
      "--model also takes openai:NAME, gguf:FILE, hf:OWNER/REPO:QUANT, and reference, a script that needs no model.";
    throw new ModelError(`${error.message}\n${spec} is only the default. ${others}`, {
      fatal: error.fatal,
      cause: error,
    });
  }
};
