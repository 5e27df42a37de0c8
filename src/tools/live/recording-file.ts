import { readFileSync } from "node:fs";
import { z } from "zod";
import { writeAtomically } from "../../base/atomic-write.js";
import { InputError, messageOf } from "../../base/errors.js";
import { canonicalJson } from "../../base/hash.js";
import { parseExactJson } from "../../base/json.js";
import { jsonObject, toolDefinitionSchema } from "../mcp/types.js";

const call = z.object({ tool: z.string(), arguments: jsonObject });

const recordedCall = call.extend({
  /** The episode's earlier calls to tools that are not read-only, in order. */
  after: z.array(call).optional(),
  text: z.string(),
  isError: z.boolean().optional(),
  protocolError: z.boolean().optional(),
});

const recordedServer = z.object({
  /** The tool sets that declared this server. */
  toolsets: z.array(z.string()),
  hash: z.string(),
  instructions: z.string().optional(),
  tools: z.array(toolDefinitionSchema),
  calls: z.array(recordedCall),
});

const recordingSchema = z.object({ format: z.literal(1), servers: z.array(recordedServer) });

export type Call = z.infer<typeof call>;
export type RecordedServer = z.infer<typeof recordedServer>;

export function callKey({ tool, arguments: args, after = [] }: Call & { after?: Call[] }): string {
  return canonicalJson([tool, args, after]);
}

/** Plain JSON, not `readDocuments`: a recording is ours, and may be far larger than a file written by hand. */
export function readRecording(file: string): RecordedServer[] {
  const refuse = (message: string): never => {
    throw new InputError([{ file, message }]);
  };
  let value: unknown;
  try {
    value = parseExactJson(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") refuse("There is no such recording. Make it with --record.");
    if (code !== undefined) refuse(`Cannot read the recording (${code}).`);
  }
  const parsed = recordingSchema.safeParse(value);
  return parsed.data?.servers ?? refuse("This is not a recording in format 1. Record again, to a new file.");
}

/** Sorted, so that the order of episodes leaves no trace in a diff; and renamed into place, so never half written. */
export function writeRecording(file: string, servers: RecordedServer[]): void {
  const sorted = sortBy(servers, (server) => server.toolsets.toSorted().join()).map((server) => ({
    ...server,
    toolsets: server.toolsets.toSorted(),
    calls: sortBy(server.calls, callKey),
  }));
  try {
    writeAtomically(file, `${JSON.stringify({ format: 1, servers: sorted }, null, 2)}\n`);
  } catch (error) {
    throw new InputError([{ file, message: `Cannot write the recording: ${messageOf(error)}` }]);
  }
}

function sortBy<T>(items: T[], keyOf: (item: T) => string): T[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
}
