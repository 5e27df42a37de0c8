import { z } from "zod";
import type { Problem } from "../../base/errors.js";
import type { Document } from "../../base/input/documents.js";
import type { ServerObject } from "../mcp/types.js";
import type { Neighbour } from "./beside.js";
import type { Fixture } from "./fixture.js";
import type { Definitions } from "./snapshot.js";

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
    .union([z.literal("all", "must be all, or a list of tools"), z.array(word)])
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
