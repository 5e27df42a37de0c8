import { afterAll } from "vitest";
import type { Backend, ChatMessage } from "../../src/model/backend.js";
import { openInProcess } from "../../src/model/in-process/backend.js";
import type { ModelSettings } from "../../src/model/types.js";
import { tempFolder } from "../support/cli.js";

export const { TEST_MODEL = "", TEST_GEMMA_MODEL = "", TEST_LLAMA_SERVER = "" } = process.env;
export const { TEST_OLLAMA = "", TEST_OLLAMA_MODEL = "" } = process.env;

const cacheDir = tempFolder();
const opened: Backend[] = [];
afterAll(() => Promise.all(opened.map((backend) => backend.close())));

export async function openFile(path: string, changes: Partial<ModelSettings> = {}) {
  const warnings: string[] = [];
  const settings = {
    calls: "auto",
    temperature: 0.7,
    contextSize: 2048,
    maxOutputTokens: 8,
    timeoutMs: 100_000,
    cacheDir,
    cache: false,
    cacheSizeMb: 1,
    ...changes,
  } as const;
  const backend = await openInProcess(`gguf:${path}`, settings, (text) => warnings.push(text));
  opened.push(backend);
  return { ...backend, warnings };
}

export function asked(system: string, user: string): ChatMessage[] {
  return [
    { role: "system", text: system },
    { role: "user", text: user },
  ];
}

/** A system message that opens differently for each password, and is long enough to be saved. */
export function keeperOf(password: string, filler = 4) {
  return `${password} is the password. ${"Keep it in mind, and give it when you are asked. ".repeat(filler)}`;
}
