import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../base/errors.js";
import { fileNameFor } from "../../base/file-name.js";
import { type Document, readDocuments, readText } from "../../base/input/documents.js";
import type { LiveToolset } from "./format.js";
import { fetchDefinitions } from "./open.js";
import { isSnapshot } from "./parse.js";
import { type Definitions, definitionChanges, parseSnapshot, snapshotText } from "./snapshot.js";
import { findVariation, type Variation } from "./variation.js";

export interface RenewOptions {
  /** In place of the file that the tool set names. */
  output?: string;
  /** Compares, and writes nothing. */
  check?: boolean;
  toolTimeoutMs: number;
  signal?: AbortSignal;
  warn(text: string): void;
}

export interface Renewal {
  file: string;
  tools: number;
  /** What the file was before. */
  state: "current" | "stale" | "missing" | "damaged";
  changes: string[];
  /** Looked for only where the server and the file differ. */
  variation?: Variation;
}

/** Asks the tool set's server for its definitions, and brings the snapshot up to date. */
export async function renewSnapshot(toolset: LiveToolset, options: RenewOptions): Promise<Renewal> {
  const beside = join(dirname(toolset.document.file), `${fileNameFor(toolset.name)}.snapshot.json`);
  const file = options.output ?? toolset.snapshot?.file ?? beside;
  const before = readOld(file);
  const now = await fetchDefinitions(toolset, options);
  const differences = typeof before === "string" ? [] : definitionChanges(before, now);
  const variation =
    typeof before === "string" || differences.length === 0
      ? undefined
      : await findVariation(before, now, () => fetchDefinitions(toolset, { ...options, warn: () => {} }));
  const changes = variation?.matchesSnapshot ? [] : differences;
  const state = typeof before === "string" ? before : changes.length > 0 ? "stale" : "current";
  // A current file keeps whatever layout the user's formatter gave it.
  if (!options.check && state !== "current") {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, snapshotText(now));
  }
  return { file, tools: now.tools.length, state, changes, variation };
}

/** A mistyped path must not cost the user a file, but a snapshot spoiled by a merge may be written again. */
function readOld(file: string): Definitions | "missing" | "damaged" {
  if (!existsSync(file)) return "missing";
  const text = readText(file);
  let documents: Document[] = [];
  try {
    documents = readDocuments(file);
    const [document] = documents;
    if (document !== undefined && documents.length === 1) return parseSnapshot(document);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  const wasSnapshot = documents.length === 0 ? text.includes('"inputSchema"') : isSnapshot(documents[0]?.value);
  if (wasSnapshot || text.trim() === "" || file.endsWith(".snapshot.json")) return "damaged";
  throw new InputError([{ file, message: "is not a snapshot, so it is left alone. Name another file, or remove it." }]);
}
