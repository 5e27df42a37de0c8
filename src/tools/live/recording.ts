import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../base/errors.js";
import { canonicalJson, hashOf } from "../../base/hash.js";
import { parseExactJson } from "../../base/json.js";
import type { Address } from "../mcp/connect.js";
import { isReadOnly } from "../mcp/tool-list.js";
import type { JsonObject, ToolDefinition, ToolResult } from "../mcp/types.js";
import type { LiveToolset, ServerEntry } from "./format.js";
import { serverHash } from "./hash.js";
import { type Call, callKey, type RecordedServer, readRecording, writeRecording } from "./recording-file.js";
import type { Source, SourceSession } from "./source.js";

/** A file that is being recorded to. The tool sets of one run share it. */
interface OpenRecording {
  servers: RecordedServer[];
  /** Kept in memory only: an address holds secrets. */
  active: { address: Address; section: RecordedServer; heard: Set<string> }[];
  users: number;
  unsaved: boolean;
}

const openRecordings = new Map<string, OpenRecording>();

/** Adds the source's replies to the file. Older calls stay, unless they are made again. */
export function recordSource(
  source: Source,
  { file, server, address, readOnly }: { file: string; server: ServerEntry; address: Address; readOnly?: string[] },
  { redact, warn }: { redact(text: string): string; warn(text: string): void },
): Source {
  const path = resolve(file);
  const recording = openRecordings.get(path) ?? {
    servers: existsSync(file) ? readRecording(file) : [],
    active: [],
    users: 0,
    unsaved: true,
  };
  const { section, heard } = sectionFor(recording, server, address);
  Object.assign(section, source.definitions);
  writeRecording(file, recording.servers);
  openRecordings.set(path, recording);
  recording.users++;

  let played = false;
  const save = (): void => {
    if (recording.unsaved) writeRecording(file, recording.servers);
    recording.unsaved = false;
  };

  return {
    definitions: source.definitions,
    recordingHash: "recording",
    async begin(fresh) {
      played = true;
      const session = await source.begin(fresh);
      const call = withHistory(readersOf(section.tools, readOnly), async (made, signal) => {
        const result = (await session.call(made.tool, made.arguments, signal)) as ToolResult;
        const key = callKey(made);
        // A task's prompt can put a secret into a call. Such a call is left unrecorded.
        if (redact(key) !== key) return result;
        const index = section.calls.findIndex((old) => old.tool === made.tool && callKey(old) === key);
        if (!heard.has(key)) {
          heard.add(key);
          const { text, isError, protocolError } = result;
          const entry = { ...made, text, isError: isError || undefined, protocolError };
          section.calls[index < 0 ? section.calls.length : index] = entry;
          recording.unsaved = true;
        } else if (section.calls[index]?.text !== result.text) {
          warn(`"${made.tool}" answered the same call in different ways. The recording keeps the first answer.`);
        }
        return result;
      });
      return { call, close: () => session.close().finally(save) };
    },
    async close() {
      if (--recording.users === 0) openRecordings.delete(path);
      if (!played && section.calls.length === 0) {
        warn("No episode ran, so the recording is empty. If the run was finished already, give a new --out.");
      }
      await source.close().finally(save);
    },
  };
}

function sectionFor(recording: OpenRecording, server: ServerEntry, address: Address): OpenRecording["active"][number] {
  const hash = serverHash(server);
  const isFree = (section: RecordedServer): boolean => !recording.active.some((other) => other.section === section);
  let entry = recording.active.find(
    (other) => other.section.hash === hash && isDeepStrictEqual(other.address, address),
  );
  if (entry === undefined) {
    const old = recording.servers.find(
      (one) => one.hash === hash && one.toolsets.includes(server.owner) && isFree(one),
    );
    const section = old ?? { toolsets: [], hash, instructions: undefined, tools: [], calls: [] };
    if (old === undefined) recording.servers.push(section);
    entry = { address, section, heard: new Set() };
    recording.active.push(entry);
  }
  for (const section of recording.servers.filter(isFree)) {
    section.toolsets = section.toolsets.filter((name) => name !== server.owner);
  }
  if (!entry.section.toolsets.includes(server.owner)) entry.section.toolsets.push(server.owner);
  recording.servers = recording.servers.filter((section) => section.toolsets.length > 0);
  return entry;
}

/** Answers from the file, and starts nothing. */
export function replaySource(file: string, toolset: LiveToolset, warn: (text: string) => void): Source {
  const { instructions, tools, calls } = findSection(file, toolset, warn);
  const replies = new Map(calls.map((call) => [callKey(call), call]));
  return {
    definitions: { instructions, tools },
    recordingHash: hashOf(calls),
    begin: async () => ({
      call: withHistory(readersOf(tools, toolset.readOnly), async (made) => {
        const reply = replies.get(callKey(made));
        if (reply === undefined) return undefined;
        return {
          text: reply.text,
          isError: reply.isError === true,
          ...(reply.protocolError && { protocolError: true }),
        };
      }),
      close: async () => {},
    }),
    close: async () => {},
  };
}

function findSection(file: string, { name, server }: LiveToolset, warn: (text: string) => void): RecordedServer {
  const servers = readRecording(file);
  const hash = server && serverHash(server);
  const owner = server?.owner ?? name;
  const named = servers.filter((section) => section.toolsets.includes(owner));
  const alike = servers.filter((section) => section.hash === hash);
  const both = named.filter((section) => alike.includes(section));
  const [found, another] = [both, named, alike, servers].find((candidates) => candidates.length > 0) ?? [];
  if (found === undefined || another !== undefined) {
    const held = servers.flatMap((section) => section.toolsets).join(", ") || "nothing";
    const message = `Cannot tell which recorded server is that of "${owner}"; the file holds ${held}. Record it with --record.`;
    throw new InputError([{ file, message }]);
  }
  if (hash !== undefined && found.hash !== hash) {
    warn(`The recording was made with a different "server" entry, that of ${found.toolsets.join(", ")}.`);
  }
  return found;
}

function readersOf(tools: ToolDefinition[], listed: string[] = []): string[] {
  return [...tools.filter(isReadOnly).map(({ name }) => name), ...listed];
}

/** Gives each call of one episode the writes that ran before it, on which its reply may depend. */
function withHistory(
  readers: string[],
  answer: (call: Call & { after?: Call[] }, signal?: AbortSignal) => Promise<ToolResult | undefined>,
): SourceSession["call"] {
  let after: Call[] | undefined;
  return async (tool, args, signal) => {
    const call = { tool, arguments: parseExactJson(canonicalJson(args)) as JsonObject };
    const result = await answer({ ...call, after }, signal);
    // An unrecorded write counts too: the replies from before it may no longer be true.
    if (!readers.includes(tool)) after = [...(after ?? []), call];
    return result;
  };
}
