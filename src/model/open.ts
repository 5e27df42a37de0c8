import { distance } from "fastest-levenshtein";
import { InputError, nearest } from "../base/errors.js";
import type { Backend } from "./backend.js";
import { openCache } from "./cache.js";
import { chooseCallMode } from "./call-mode.js";
import { type CustomModel, customBackend } from "./custom.js";
import { modelOver } from "./model.js";
import { openWeigher } from "./probe/weigh.js";
import type { Model, ModelSettings } from "./types.js";

export interface OpenSettings extends ModelSettings {
  /** A program's own, by the spec that stands for each. */
  customModels?: Map<string, CustomModel>;
}

const SCHEMES = ["ollama", "openai", "gguf", "hf"];
const FORMS = "Write ollama:NAME, openai:NAME, gguf:FILE, hf:OWNER/REPO:QUANT or reference.";

/** Connects to the model that a spec names, checks that it is there, and settles its call mode. */
export async function openModel(spec: string, settings: OpenSettings, warn: (text: string) => void): Promise<Model> {
  const opened = await openBackend(spec, settings, warn);
  try {
    const { identity, contextSize = settings.contextSize } = opened;
    if (contextSize < settings.contextSize) {
      warn(
        `${identity.name} has a context of ${contextSize} tokens, not the ${settings.contextSize} asked for, so ` +
          `episodes overflow sooner. Give it more, or pass --context-size ${contextSize}.`,
      );
    }
    if (opened.toolsUnproven) await settings.beforeFirstRequest?.(modelOver(opened, "prompted", settings));
    const custom = settings.customModels?.get(spec);
    const cache =
      settings.cache && (!custom || custom.digest !== undefined) ? openCache(opened, settings, warn) : undefined;
    const { mode, backend } = await chooseCallMode(opened, settings, cache, warn);
    return modelOver(backend, mode, settings, cache, openWeigher(opened, spec, settings, cache));
  } catch (error) {
    await opened.close();
    throw error;
  }
}

export async function openBackend(
  spec: string,
  settings: OpenSettings,
  warn: (text: string) => void,
): Promise<Backend> {
  const custom = settings.customModels?.get(spec);
  if (custom) return customBackend(custom, settings);
  const [scheme = "", ...rest] = spec.split(":");
  const name = rest.join(":");
  if (!SCHEMES.includes(scheme))
    throw new InputError(`"${spec}" is not a model.${suggestion(spec, scheme, name)} ${FORMS}`);
  if (name === "") throw new InputError(`"${spec}" names no model. ${FORMS}`);
  if (scheme === "ollama") return (await import("./ollama/backend.js")).openOllama(name, settings, warn);
  if (scheme === "openai") return (await import("./openai/backend.js")).openOpenAi(name, settings, warn);
  return (await import("./in-process/backend.js")).openInProcess(spec, settings, warn);
}

/** Either the scheme is mistyped, or it is left out. */
function suggestion(spec: string, scheme: string, name: string): string {
  const meant = name === "" ? "reference" : (nearest(scheme, SCHEMES) ?? "");
  const mistyped = distance(scheme.toLowerCase(), meant) <= Math.min(2, meant.length / 2);
  const likely = /\.gguf$/i.test(spec) ? "gguf" : spec.includes("/") ? "hf" : "ollama";
  return ` Did you mean "${mistyped ? meant + spec.slice(scheme.length) : `${likely}:${spec}`}"?`;
}
