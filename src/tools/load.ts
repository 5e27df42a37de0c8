import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { collectProblems, didYouMean, InputError } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import { type Document, readDocuments } from "../base/input/documents.js";
import { bundlePath, DATA_FILE, locateFiles } from "../base/input/locate.js";
import { problemAt } from "../base/input/validate.js";
import type { LiveToolset } from "./live/format.js";
import { isLiveDocument, parseLiveToolset } from "./live/parse.js";
import { pinToSnapshot } from "./live/pin.js";
import { MAX_CROWD } from "./simulated/crowd.js";
import type { SimulatedToolset } from "./simulated/format.js";
import { inherit } from "./simulated/inherit.js";
import { parseSimulatedToolset } from "./simulated/parse.js";

export type Toolset = SimulatedToolset | LiveToolset;

type Read = (file: string) => Document[];

interface Loaded {
  toolset: Toolset;
  /** With all that it inherits. */
  document: Document;
}

const COMPANION_FILE = /\.(snapshot|recording)\.json$/i;
const MAX_ANCESTORS = 50;

interface LoadOptions {
  /** Resizes the crowd of the tool sets that have one, and gives one to a real server. */
  crowd?: number;
  /** With it, a reference is a file, and need not be on disk. */
  read?: Read;
  /** Tool sets that a program gave as data, by the reference that stands for each. */
  documents?: Map<string, Document>;
}

export function loadToolsets(references: string[], options: LoadOptions = {}): Toolset[] {
  const { crowd, documents = new Map<string, Document>() } = options;
  if (crowd !== undefined && !(Number.isInteger(crowd) && crowd >= 0 && crowd <= MAX_CROWD)) {
    throw new InputError(`The crowd must be a whole number from 0 to the limit of ${MAX_CROWD}, not ${crowd}.`);
  }
  const read = once((file) => {
    const given = documents.get(file);
    return given ? [given] : (options.read ?? readDocuments)(file);
  }, resolve);
  const readBundled = options.read ? once(readDocuments, resolve) : read;
  const bundled = once(bundledFiles, String);
  const loaded = new Map<Document, Loaded>();

  const load = (document: Document, from: Read, children: Document[]): Loaded => {
    const known = loaded.get(document);
    if (known) return known;
    const reference = isRecord(document.value) ? document.value.extends : undefined;
    let parent: Loaded | undefined;
    if (typeof reference === "string") {
      const line = [...children, document];
      const near =
        findNearby(reference, document, from) ??
        [...documents.values()].find((other) => other !== document && nameOf(other) === reference);
      const found = near ?? findBundled(reference, document, bundled(bundlePath("toolsets")), readBundled);
      refuseCycle(line, found);
      parent = load(found, near ? from : readBundled, line);
    }
    const result = parse(document, parent, from, crowd);
    loaded.set(document, result);
    return result;
  };

  const files = collectProblems(references, (reference) =>
    options.read || documents.has(reference)
      ? [reference]
      : locateFiles(reference, "toolsets").filter((file) => file === reference || !COMPANION_FILE.test(file)),
  ).flat();
  try {
    const toolsets = collectProblems(files, (file) =>
      collectProblems(read(file), (each) => load(each, read, []).toolset),
    );
    return [...new Set(toolsets.flat())];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A parent's fault is met once for each of its children.
    throw new InputError([...new Map(error.problems.map((problem) => [JSON.stringify(problem), problem])).values()]);
  }
}

function parse(document: Document, parent: Loaded | undefined, read: Read, crowd: number | undefined): Loaded {
  const base = parent?.toolset;
  if (base?.kind === "live") return { toolset: parseLiveToolset(document, read, base, crowd), document };
  if (isLiveDocument(document)) {
    if (base === undefined) return { toolset: parseLiveToolset(document, read, undefined, crowd), document };
    throw badParent(document, `"${base.name}" is simulated, so a tool set with a server or snapshot cannot extend it.`);
  }
  const whole = parent ? inherit(parent.document, document) : document;
  return { toolset: { ...parseSimulatedToolset(whole, crowd), extends: base?.name }, document: whole };
}

/** A path, or another tool set of the same file. */
function findNearby(reference: string, child: Document, read: Read): Document | undefined {
  if (!DATA_FILE.test(reference) && !/[/\\]/.test(reference)) {
    return read(child.file).find((other) => other !== child && nameOf(other) === reference);
  }
  const file = isAbsolute(reference) ? reference : join(dirname(child.file), reference);
  let documents: Document[];
  try {
    documents = read(file);
  } catch (error) {
    if (!(error instanceof InputError) || error.problems.some((problem) => problem.line !== undefined)) throw error;
    throw badParent(child, `cannot extend ${error.message}`);
  }
  if (documents.length === 1) return documents[0];
  throw badParent(child, `${reference} holds ${documents.length} tool sets. Extend a file that holds one.`);
}

function findBundled(name: string, child: Document, files: Map<string, string>, read: Read): Document {
  const file = files.get(name.toLowerCase());
  const found = file === undefined ? undefined : read(file)[0];
  if (found !== undefined) return found;
  const hint = `${didYouMean(name, files.keys())} For a file of your own, give its path, such as ./base.yaml.`;
  throw badParent(child, `"${name}" is no bundled tool set.${hint}`);
}

function bundledFiles(folder: string): Map<string, string> {
  return new Map(locateFiles(folder, "toolsets").map((file) => [basename(file).replace(DATA_FILE, ""), file]));
}

function refuseCycle(line: Document[], parent: Document): void {
  const child = line.at(-1) ?? parent;
  if (line.includes(parent)) {
    const names = [...line.slice(line.indexOf(parent)), parent].map(nameOf);
    throw badParent(child, `"extends" goes in a circle: ${names.join(" -> ")}. Remove one of them.`);
  }
  if (line.length > MAX_ANCESTORS) throw badParent(child, `"extends" goes past the limit of ${MAX_ANCESTORS} levels.`);
}

function badParent(child: Document, message: string): InputError {
  return new InputError([problemAt(child, ["extends"], message)]);
}

function nameOf({ value, file }: Document): string {
  return isRecord(value) && value.name !== undefined ? String(value.name) : file;
}

/** Each file is read once, so a document's identity says whether it has been met before. */
function once<T>(compute: (file: string) => T, keyOf: (file: string) => string): (file: string) => T {
  const results = new Map<string, T>();
  return (file) => {
    const result = results.get(keyOf(file)) ?? compute(file);
    results.set(keyOf(file), result);
    return result;
  };
}

/** Offers its snapshot's definitions, and runs no call. */
export function withoutServer(toolset: Toolset): Toolset {
  if (toolset.kind !== "live" || toolset.server === undefined) return toolset;
  return pinToSnapshot(toolset, { ...toolset, server: undefined });
}
