import { join } from "node:path";
import { InputError } from "../../base/errors.js";

export interface HubModel {
  /** `hf:OWNER/REPO:QUANT`, with the quantisation in capitals. */
  name: string;
  repo: string;
  quant: string;
  /** Where the file is once it has been downloaded and checked. */
  path: string;
}

const SPEC = /^hf:(\w[\w.-]*\/\w[\w.-]*)(?::(\w[\w.-]*))?$/;
const USUAL_QUANT = "Q4_K_M";

export function hubModel(spec: string, cacheDir: string): HubModel {
  const [, repo, written = USUAL_QUANT] = SPEC.exec(spec) ?? [];
  if (repo === undefined) {
    throw new InputError(
      `"${spec}" is not a model on the hub. Write hf:OWNER/REPO:QUANT, as in hf:ggml-org/gemma-3-4b-it-GGUF:Q4_K_M.`,
    );
  }
  const quant = written.toUpperCase();
  // The hub ignores letter case, so two spellings share one file.
  return {
    name: `hf:${repo}:${quant}`,
    repo,
    quant,
    path: join(cacheDir, "models", repo.toLowerCase(), `${quant}.gguf`),
  };
}

export function sizeText(bytes: number): string {
  return bytes >= 1e9 ? `${(bytes / 1e9).toFixed(2)} GB` : `${Math.ceil(bytes / 1e6)} MB`;
}
