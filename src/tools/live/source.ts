import type { JsonObject, ToolResult } from "../mcp/types.js";
import type { Definitions } from "./snapshot.js";

/** What answers a live tool set's calls: its server, or a recording of it. */
export interface Source {
  definitions: Definitions;
  recordingHash?: string;
  /** With `fresh`, the episode gets a server that no other has used. */
  begin(fresh: boolean): Promise<SourceSession>;
  close(): Promise<void>;
}

export interface SourceSession {
  /** Takes the server's own name. Undefined means that a recording has no such call. */
  call(tool: string, args: JsonObject, signal?: AbortSignal): Promise<ToolResult | undefined>;
  close(): Promise<void>;
}
