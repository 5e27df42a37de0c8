import { z } from "zod";

export const jsonObject = z.record(z.string(), z.unknown());
export type JsonObject = z.infer<typeof jsonObject>;

/** A tool as `tools/list` describes it. Schemas are arbitrary JSON. */
export const toolDefinitionSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  inputSchema: jsonObject,
  outputSchema: jsonObject.optional(),
  annotations: jsonObject.optional(),
});
export type ToolDefinition = z.infer<typeof toolDefinitionSchema>;

/** A `tools/call` result as it travels. */
export interface WireResult {
  content: JsonObject[];
  structuredContent?: unknown;
  isError?: boolean;
  _meta?: JsonObject;
}

/** Tools and their behaviour, ready to be served over any transport. */
export interface ToolService {
  name: string;
  instructions?: string;
  tools: ToolDefinition[];
  call(name: string, args: JsonObject): WireResult;
}

/** The `_meta` key under which a simulated tool sends its `CallReport`. */
export const REPORT_KEY = "tooltrial/report";

export const REPORTED_OUTCOMES = [
  "unknown_tool",
  "foreign_tool",
  "invalid_arguments",
  "unknown_reference",
  "bad_time",
] as const;

/** What a simulated tool made of a call. The model never sees it. */
export const callReportSchema = z.object({
  /** Set whatever the tool set's error style showed the model. */
  problem: z.object({ outcome: z.enum(REPORTED_OUTCOMES), reason: z.string() }).optional(),
  /** The evidence marks that survived paging and cutting. */
  evidence: z.array(z.string()),
  /** Each operation that ran, with its arguments resolved; times are Unix milliseconds. */
  resolved: z.array(z.object({ op: z.string(), arguments: jsonObject })),
});
export type CallReport = z.infer<typeof callReportSchema>;

/** A tool as the model is offered it, after any override. */
export interface OfferedTool extends ToolDefinition {
  /** The server's own name for it, by which calls are graded. */
  ownName: string;
  readOnly: boolean;
  /** Why calls to it are scored but never run. */
  blocked?: "not_allowed" | "no_server";
  /** It belongs to another server, beside a real one. */
  foreign?: boolean;
}

export interface ToolResult {
  /** Exactly what the model reads. */
  text: string;
  isError: boolean;
  /** A JSON-RPC error, as opposed to a result marked `isError`. */
  protocolError?: boolean;
  notRun?: "not_allowed" | "not_recorded" | "no_server";
  report?: CallReport;
}

/** One episode's view of a server. */
export interface ToolSession {
  instructions?: string;
  tools: OfferedTool[];
  /** Takes an offered name. Throws only `ServerError`, or the signal's reason. */
  call(name: string, args: JsonObject, signal?: AbortSignal): Promise<ToolResult>;
  /** The harness's own call to a real server. Takes the server's name for a tool, which need not be offered. */
  read?(ownName: string, args: JsonObject, signal?: AbortSignal): Promise<ToolResult>;
  close(): Promise<void>;
}

/** An `McpServer` or a `Server` of either major version of the SDK. */
interface Connectable {
  connect(transport: never): Promise<void>;
}

/** A server in this process, or a function that makes a new one each time. */
export type ServerObject = Connectable | (() => Connectable | Promise<Connectable>);

export function isServerObject(value: unknown): value is ServerObject {
  return typeof value === "function" || typeof (value as Partial<Connectable> | null)?.connect === "function";
}

/** The server or its transport failed; never the model's fault. */
export class ServerError extends Error {
  override name = "ServerError";
}
