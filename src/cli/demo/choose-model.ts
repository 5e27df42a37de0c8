import { existsSync } from "node:fs";
import { InputError } from "../../base/errors.js";
import { hubModel } from "../../model/hub/reference.js";
import { importLibrary } from "../../model/in-process/library.js";
import { hasModel, installedModels, ollamaHost, pullModel } from "../../model/ollama/library.js";
import { openModel } from "../../model/open.js";
import { type Model, ModelError, type ModelSettings } from "../../model/types.js";

const OLLAMA_MODEL = "gemma3:4b";
const HUB_MODEL = "hf:ggml-org/gemma-3-4b-it-GGUF:Q4_K_M";

export interface Dialogue {
  /** Absent where there is no terminal. Nothing is downloaded without a yes. */
  ask?(question: string): Promise<boolean>;
  warn(text: string): void;
  /** How the user starts the demo, ready to take flags. */
  command: string;
}

/** With no model, `advice` holds the commands that get one. */
export type Choice = { model: Model } | { model?: undefined; advice: string[] };

/** For a user who named no model: Gemma 3 4B in a running Ollama or else in-process, and a copy at hand before a download. */
export async function chooseModel(settings: ModelSettings, { ask, warn, command }: Dialogue): Promise<Choice> {
  const host = ollamaHost(settings.baseUrl);
  const installed = await installedModels(host);
  const hasGemma = installed !== undefined && hasModel(installed, OLLAMA_MODEL);
  const isCached = existsSync(hubModel(HUB_MODEL, settings.cacheDir).path);
  const fromOllama = (): Promise<Model> => openModel(`ollama:${OLLAMA_MODEL}`, settings, warn);
  const inProcess = (): Promise<Model> => openModel(HUB_MODEL, settings, warn);

  /** One question at most, whatever its answer and however the download ends. */
  async function download(): Promise<Model | undefined> {
    if (ask === undefined) return undefined;
    if (installed !== undefined && !hasGemma) {
      if (!(await ask(`Ollama is running, but does not have ${OLLAMA_MODEL}. Pull it (about 3 GB)?`))) return undefined;
      await pullModel(host, OLLAMA_MODEL, settings.download);
      return fromOllama();
    }
    if (isCached) return undefined;
    await importLibrary();
    const question = `Download Gemma 3 4B (2.49 GB) from Hugging Face to ${settings.cacheDir}, and run it in-process?`;
    return (await ask(question)) ? inProcess() : undefined;
  }

  for (const source of [...(hasGemma ? [fromOllama] : []), ...(isCached ? [inProcess] : []), download]) {
    try {
      const model = await source();
      if (model !== undefined) return { model };
    } catch (error) {
      if (!(error instanceof ModelError || error instanceof InputError)) throw error;
      warn(error.message);
    }
  }
  const other = installed?.find(
    (name) => !hasModel([name], OLLAMA_MODEL) && /^[\w./:-]+$/.test(name) && !/embed|cloud/.test(name),
  );
  return { advice: [downloadAdvice(command), ...(other === undefined ? [] : [`${command} --model ollama:${other}`])] };
}

export function downloadAdvice(command: string): string {
  return `${command} --yes    # downloads Gemma 3 4B, about 3 GB, unless you have it`;
}
