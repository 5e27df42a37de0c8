import { InputError } from "../../base/errors.js";
import { loadOneToolset } from "../../run/one-toolset.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";

export interface ListingOptions {
  toolTimeoutMs: number;
  signal?: AbortSignal;
  warn(text: string): void;
}

/** Starts the server, if there is one, only for as long as it takes to list its tools. */
export async function listTools(reference: string, options: ListingOptions): Promise<ToolProvider> {
  const toolset = loadOneToolset(reference);
  if (toolset.kind !== "live") {
    throw new InputError(
      `"${toolset.name}" is simulated, so it suits incidents, not tasks. Name a real server's tool set, or a snapshot.`,
    );
  }
  const provider = await openToolset(toolset, { toolTimeoutMs: options.toolTimeoutMs, signal: options.signal });
  await provider.close();
  return provider;
}
