import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { z } from "zod";
import { collectProblems, InputError, type Problem } from "../../base/errors.js";
import { hashOf } from "../../base/hash.js";
import { isRecord } from "../../base/input/conform.js";
import type { Document } from "../../base/input/documents.js";
import { problemAt, validate } from "../../base/input/validate.js";
import { isServerObject, type ServerObject } from "../mcp/types.js";
import type { Neighbour } from "./beside.js";
import { type Fixture, readFixture } from "./fixture.js";
import { pointerTo } from "./schema-edits.js";
import { looksSecret } from "./secrets.js";
import { type Definitions, parseSnapshot } from "./snapshot.js";

const word = z.string().min(1);
const texts = z.record(z.string(), z.string());

const serverSchema = z.strictObject({
  command: word.optional().describe("The program that serves MCP on stdio. No shell reads it."),
  args: z.array(z.string()).optional(),
  env: texts.optional(),
  cwd: word.optional().describe("Where the program starts. The default is this file's folder."),
  url: word.optional().describe("The address of a Streamable HTTP or SSE server."),
  headers: texts.optional(),
});

const overrideSchema = z.strictObject({
  name: word.optional(),
  description: z.string().optional(),
  arguments: z.record(z.string(), z.strictObject({ description: z.string() })).optional(),
  schema: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("New values in the input schema, by JSON pointer. null removes a key."),
});

export const liveToolsetSchema = z.strictObject({
  format: z.literal(1).optional(),
  name: word,
  description: z.string().optional().describe("For people. The model never sees it."),
  extends: word.optional(),
  server: serverSchema.optional(),
  snapshot: word.optional().describe("A file written by `tooltrial snapshot`."),
  include: z.array(word).min(1).optional().describe("The tools to offer. The default is all of them."),
  allow: z
    .union([z.literal("all"), z.array(word)])
    .optional()
    .describe("Tools that may really run although they are not marked read-only."),
  read_only: z.array(word).optional().describe("Tools that only read although unmarked. They run, with no restart."),
  fixture: word
    .optional()
    .describe("A folder that is copied afresh for each episode. The variable FIXTURE is the copy."),
  beside: z.array(word).optional().describe("Snapshots of other servers in the same client."),
  override: z.record(z.string(), overrideSchema).optional().describe("By the server's own name for the tool."),
  instructions: z
    .union([z.literal(false), z.string()])
    .optional()
    .describe("Replaces the server's instructions; false drops them."),
});

export type Override = z.infer<typeof overrideSchema>;

/** As written: `${VAR}` is filled in only when the server starts. */
export type ServerFields = z.infer<typeof serverSchema>;

export interface ServerEntry extends ServerFields {
  /** The tool set that declares it, which names it in a recording. */
  owner: string;
  folder: string;
  fixture?: Fixture;
  /** In place of a command or an address, from a program. */
  object?: ServerObject;
  document: Document;
}

export interface LiveToolset {
  kind: "live";
  name: string;
  hash: string;
  description?: string;
  extends?: string;
  server?: ServerEntry;
  /** With a server, the file may be absent or damaged; `problems` then says why there are no `definitions`. */
  snapshot?: { file: string; definitions?: Definitions; problems?: Problem[] };
  /** Offers the snapshot's definitions although calls go to the server. */
  pinned?: boolean;
  include?: string[];
  allow: "all" | string[];
  readOnly?: string[];
  beside?: Neighbour[];
  /** How many of the bundled tools of other servers follow those of `beside`. */
  crowd?: number;
  override: Record<string, Override>;
  instructions?: string | false;
  document: Document;
}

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

/**
 * The base of a gate: its snapshot's definitions under its own `include`, `override` and `instructions`, with calls
 * running on head's server or recording. Head's `allow` and `read_only` hold, since the server is head's.
 * A bare snapshot has no way to name other servers, so it stands beside head's.
 */
export function pinToSnapshot(base: LiveToolset, head: LiveToolset): LiveToolset {
  if (base.snapshot?.definitions === undefined) {
    const message = 'It names no snapshot. Add "snapshot: FILE", run "tooltrial snapshot" and commit both.';
    throw new InputError(base.snapshot?.problems ?? [problemAt(base.document, [], message)]);
  }
  const { server, allow, readOnly } = head;
  const beside = isSnapshot(base.document.value) ? head.beside : base.beside;
  return withHash({ ...base, server, allow: server ? allow : [], readOnly, beside, pinned: !!server });
}

/** Tells servers apart with no folder. A setting in `env` or `headers` counts as written, a credential only by name. */
export function serverHash({ command, args, cwd, env, url, headers, fixture }: ServerEntry): string {
  const settings = (values: Record<string, string> = {}): object =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, looksSecret(name) ? "" : value]));
  const seed = fixture && "hash" in fixture ? fixture.hash : undefined;
  return hashOf({ command, args, cwd, url, env: settings(env), headers: settings(headers), fixture: seed });
}

/** A name may be any text; this is the part of it that is safe in a path, a shell and a workflow. */
export function fileNameFor(name: string): string {
  return (
    name
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[.-]+|[.-]+$/g, "")
      .slice(0, 60) || "server"
  );
}

function withHash(toolset: Omit<LiveToolset, "hash">): LiveToolset {
  const { server, snapshot, include, allow, readOnly, beside, crowd, override, instructions } = toolset;
  const hash = hashOf({
    server: server && serverHash(server),
    // As text, since canonical JSON would forget the order of a schema's properties.
    definitions: JSON.stringify(snapshot?.definitions),
    include: include?.toSorted(),
    allow: allow === "all" ? allow : allow.toSorted(),
    readOnly: readOnly?.toSorted(),
    beside: JSON.stringify(beside),
    crowd: crowd || undefined,
    override,
    instructions,
  });
  return { ...toolset, hash };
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

function mergeOverrides(parent: Record<string, Override>, child: Record<string, Override>): Record<string, Override> {
  const merged = new Map(Object.entries(parent));
  for (const [tool, override] of Object.entries(child)) {
    const base = merged.get(tool);
    const both = base?.arguments && { arguments: { ...base.arguments, ...override.arguments } };
    const schema = base?.schema && { schema: mergeSchemaEdits(base.schema, override) };
    merged.set(tool, { ...base, ...override, ...both, ...schema });
  }
  return Object.fromEntries(merged);
}

/** Edits of a schema are made in order and after `arguments`, so the parent's give way where the child has its own. */
function mergeSchemaEdits(parent: Record<string, unknown>, child: Override): Record<string, unknown> {
  const described = Object.keys(child.arguments ?? {}).map((name) => pointerTo(["properties", name, "description"]));
  const replaced = new Set([...described, ...Object.keys(child.schema ?? {})]);
  return {
    ...Object.fromEntries(Object.entries(parent).filter(([pointer]) => !replaced.has(pointer))),
    ...child.schema,
  };
}
