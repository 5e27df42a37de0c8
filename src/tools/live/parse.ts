import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { collectProblems, InputError } from "../../base/errors.js";
import { fileNameFor } from "../../base/file-name.js";
import { isRecord } from "../../base/input/conform.js";
import type { Document } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";
import { isServerObject } from "../mcp/types.js";
import type { Neighbour } from "./beside.js";
import { readFixture } from "./fixture.js";
import { type LiveToolset, liveToolsetSchema, type ServerEntry } from "./format.js";
import { withHash } from "./hash.js";
import { mergeOverrides } from "./merge-overrides.js";
import { parseSnapshot } from "./snapshot.js";

/** Whether a document is a tool set over a real server, or a snapshot, as opposed to a simulated tool set. */
export function isLiveDocument({ value }: Document): boolean {
  return isRecord(value) && ("server" in value || "snapshot" in value || isSnapshot(value));
}

export function isSnapshot(value: unknown): boolean {
  if (!isRecord(value) || "name" in value || !Array.isArray(value.tools)) return false;
  return value.tools.every(isRecord);
}

/** `parent` is the tool set that the document extends. A key replaces the parent's, but overrides are merged. */
export function parseLiveToolset(
  document: Document,
  read: (file: string) => Document[],
  parent?: LiveToolset,
  crowd?: number,
): LiveToolset {
  if (isSnapshot(document.value)) {
    const snapshot = { file: document.file, definitions: parseSnapshot(document) };
    return withHash({
      kind: "live",
      name: snapshotName(document.file),
      snapshot,
      allow: [],
      crowd,
      override: {},
      document,
    });
  }
  const value = isRecord(document.value) ? document.value : {};
  const object = isServerObject(value.server) ? value.server : undefined;
  if (!object) checkValues(document);
  const written = validate(liveToolsetSchema, object ? { ...document, value: { ...value, server: {} } } : document);
  const own = written.server && {
    ...written.server,
    object,
    owner: written.name,
    folder: resolve(dirname(document.file)),
  };
  const declared = own ? checkServer({ ...own, fixture: parent?.server?.fixture, document }) : parent?.server;
  const server = withFixture(declared, written.fixture, document);
  // A parent's snapshot describes the parent's server.
  const inherited = own && parent?.server ? undefined : parent?.snapshot;
  const snapshot = written.snapshot === undefined ? inherited : readSnapshot(written.snapshot, document, read);
  if (server === undefined && snapshot?.definitions === undefined) {
    throw new InputError(snapshot?.problems ?? [problemAt(document, [], 'Give "server", "snapshot" or both.')]);
  }
  return withHash({
    kind: "live",
    name: written.name,
    description: written.description,
    extends: parent?.name ?? written.extends,
    server,
    snapshot,
    include: written.include ?? parent?.include,
    allow: written.allow ?? parent?.allow ?? [],
    readOnly: written.read_only ?? parent?.readOnly,
    beside: written.beside ? readNeighbours(written.beside, document, read) : parent?.beside,
    crowd,
    override: mergeOverrides(parent?.override ?? {}, written.override ?? {}),
    instructions: written.instructions ?? parent?.instructions,
    document,
  });
}

/** Ahead of the schema, whose errors quote what they refuse: here, that may be a secret. */
function checkValues(document: Document): void {
  const server = isRecord(document.value) ? document.value.server : undefined;
  for (const key of ["env", "headers"]) {
    const values = (isRecord(server) ? server[key] : undefined) ?? {};
    if (isRecord(values) && Object.keys(values).every((name) => /^[^\s=:]+$/.test(name))) continue;
    const message = `server.${key}: write each entry as "NAME: value", with a space after the colon.`;
    throw new InputError([problemAt(document, ["server", key], message)]);
  }
}

function checkServer(server: ServerEntry): ServerEntry {
  if (server.object) return server;
  const refuse = (path: string[], message: string): never => {
    throw new InputError([problemAt(server.document, ["server", ...path], message)]);
  };
  if ((server.command === undefined) === (server.url === undefined)) refuse([], 'Give either "command" or "url".');
  const foreign = server.url === undefined ? (["headers"] as const) : (["args", "env", "cwd"] as const);
  for (const key of foreign.filter((key) => server[key] !== undefined)) {
    refuse([key], `"${key}" goes with "${server.url === undefined ? "url" : "command"}". Remove it.`);
  }
  return server;
}

/** With no `fixture`, `${FIXTURE}` is a variable like any other. */
function withFixture(server: ServerEntry | undefined, path: string | undefined, from: Document): typeof server {
  const texts = [server?.command, server?.cwd, ...(server?.args ?? []), ...Object.values(server?.env ?? {})];
  const isUsed = texts.some((text) => /(?<!\$)\$\{FIXTURE[:}]/.test(text ?? ""));
  if (path === undefined) return server && !isUsed && server.fixture ? { ...server, fixture: undefined } : server;
  if (server && isUsed) return { ...server, fixture: readFixture(resolve(dirname(from.file), path)) };
  const message =
    server?.command === undefined
      ? 'Only a server that is started by "command" can be given a copy of a fixture. Remove "fixture".'
      : `The server would never see the copy. Put \${FIXTURE} in its "args", "env" or "cwd".`;
  throw new InputError([problemAt(from, ["fixture"], message)]);
}

function snapshotName(file: string): string {
  return basename(file).replace(/(\.snapshot)?\.(json|ya?ml)$/, "");
}

function readNeighbours(paths: string[], from: Document, read: (file: string) => Document[]): Neighbour[] {
  return collectProblems(paths.entries(), ([index, path]) => {
    const { definitions, problems } = readSnapshot(path, from, read) ?? {};
    if (definitions) return { name: fileNameFor(snapshotName(path)), ...definitions };
    const message = `beside takes files that "tooltrial snapshot" wrote, and ${path} is not one: ${problems?.[0]?.message}`;
    throw new InputError([problemAt(from, ["beside", index], message)]);
  });
}

function readSnapshot(path: string, from: Document, read: (file: string) => Document[]): LiveToolset["snapshot"] {
  const file = isAbsolute(path) ? path : join(dirname(from.file), path);
  try {
    const [document, extra] = read(file);
    if (document === undefined || extra !== undefined) throw new InputError([{ file, message: "Not a snapshot." }]);
    return { file, definitions: parseSnapshot(document) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { file, problems: error.problems };
  }
}
