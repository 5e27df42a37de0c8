import { existsSync } from "node:fs";
import { basename } from "node:path";
import { hubModel, sizeText } from "../hub/reference.js";
import { type DownloadWatcher, ModelError, type ModelSettings } from "../types.js";
import { locateModelFile } from "./model-file.js";

interface Source {
  name: string;
  path: string;
  /** Present while the file has yet to be downloaded. */
  fetch?: () => Promise<void>;
}

/** Where the file of `gguf:FILE` or `hf:OWNER/REPO:QUANT` is. One that has been downloaded needs no network again. */
export async function sourceOf(spec: string, settings: ModelSettings, warn: (text: string) => void): Promise<Source> {
  if (spec.startsWith("gguf:")) {
    const path = await locateModelFile(spec.slice("gguf:".length));
    return { path, name: `gguf:${basename(path)}` };
  }
  const model = hubModel(spec, settings.cacheDir);
  if (existsSync(model.path)) return model;
  if (settings.dryRun) throw new ModelError(`${model.name} has not been downloaded yet. The first run does that.`);
  const watcher = settings.download ?? announcing(warn);
  return {
    ...model,
    fetch: async () => (await import("../hub/download.js")).download(model, settings.cacheDir, watcher, warn),
  };
}

function announcing(warn: (text: string) => void): DownloadWatcher {
  let announced = false;
  return {
    progress(name, completed, total) {
      if (!announced) warn(`${name} is not on this machine yet. Downloading ${sizeText(total - completed)}.`);
      announced = true;
    },
  };
}
