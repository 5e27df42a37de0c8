// What the benchmarks of a real model share. They set it in-process against the same file in a freshly started Ollama:
//   BENCH_MODEL=FILE.gguf BENCH_OLLAMA_MODEL=NAME npm run bench -- in-process probes
// Both use every core. If you set TOOLTRIAL_THREADS, give Ollama's model the same num_thread.
// Leave Ollama 0.24 at its defaults: flash attention gains it nothing on a CPU, and OLLAMA_MULTIUSER_CACHE crashes it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// One context size for both benchmarks, or Ollama would load the model again.
export const MODEL_SETTINGS = { contextSize: 4096, cache: false };

export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);

/** The rows that `measure` gives, and for each other title what it needs. */
export async function againstOllama(titles, measure) {
  const { BENCH_MODEL: file, BENCH_OLLAMA_MODEL: peer } = process.env;
  const specs = [`gguf:${file}`, ...(peer ? [`ollama:${peer}`] : [])];
  const fix = file ? "BENCH_OLLAMA_MODEL to its name there" : "BENCH_MODEL to a GGUF file";
  const folder = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  try {
    const rows = file ? await measure({ file, specs, folder }) : [];
    return titles.map((what) => rows.find((row) => row.what === what) ?? { what, value: `not measured: set ${fix}` });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
