import { isRecord } from "../../base/input/conform.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import type { ChatReply } from "../backend.js";
import type { HttpFailure } from "./transport.js";

// Servers change these texts between versions, so they are matched loosely. The first kind that fits wins:
// the text of a malformed call quotes the model, and so may contain anything.
const KINDS = {
  history: /^Failed to parse tool call arguments as JSON/,
  malformed_call:
    /error parsing tool call|^failed to parse JSON|XML syntax error|^tool '.*' not found|returned invalid tool call arguments|Failed to parse input at pos|output that does not match the expected|tool_use_failed/i,
  degenerate: /token repeat limit/i,
  overflow:
    /exceed_context_size|context_length_exceeded|exceeds the (?:available )?context|longer than the context|maximum context length|context the overflows|context overflows|no user query found/i,
  no_tools:
    /not support tools|tools param requires|enable-auto-tool-choice|support tool use|tools? .{0,20}not supported/i,
  schema:
    /schema conversion failed|failed to parse grammar|cannot unmarshal .*tool|invalid schema for function|array_above_max_length|tools\[\d+\]|unable to generate parser/i,
  quota: /insufficient_quota/,
  template: /roles must alternate|jinja|must be of type/i,
  memory: /requires more system memory|unable to load model/i,
};

export type FailureKind = keyof typeof KINDS;

export function kindOf({ status, code, detail }: HttpFailure): FailureKind | undefined {
  if (status < 400) return undefined;
  const text = `${detail.slice(0, 2000)} ${code}`;
  const kinds = Object.keys(KINDS) as FailureKind[];
  // A template's own exception also arrives as a failure to build a parser.
  return /roles must alternate/.test(text) ? "template" : kinds.find((kind) => KINDS[kind].test(text));
}

/** Some failures are the model's doing, or the episode's. They are scored, so they must not be retried. */
export function replyInside(failure: HttpFailure): ChatReply | undefined {
  const kind = kindOf(failure);
  if (kind === "overflow") return { text: "", stop: "context_overflow", usage: {} };
  if (kind !== "malformed_call" && kind !== "degenerate") return undefined;
  // In a 4xx, these words are about our request, which the model never saw.
  if (failure.status < 500 && /^failed to parse JSON/i.test(failure.detail)) return undefined;
  return { text: "", stop: "done", usage: {}, mistake: { kind, reason: failure.detail } };
}

const SUSPECTS: Record<string, (value: unknown) => boolean> = {
  pattern: (value) => typeof value === "string" && (!/^\^.*\$$/s.test(value) || /\\[dws]|\(\?/i.test(value)),
  maxLength: (value) => typeof value === "number" && value >= 1000,
  maxItems: (value) => typeof value === "number" && value >= 1000,
  $ref: (value) => typeof value === "string" && !value.startsWith("#"),
  required: (value) => typeof value === "boolean",
  enum: (value) => typeof value !== "object",
};

/** The keywords that are known to make a server refuse every request, as `pattern at tool.properties.title`. */
export function suspectKeywords(tools: ToolDefinition[]): string[] {
  const within = (node: unknown, path: string, depth: number): string[] => {
    if ((!isRecord(node) && !Array.isArray(node)) || depth > 32) return [];
    return Object.entries(node).flatMap(([key, value]) =>
      Object.hasOwn(SUSPECTS, key) && SUSPECTS[key]?.(value)
        ? [`"${key}" at ${path}`]
        : within(value, `${path}.${key}`, depth + 1),
    );
  };
  return tools.flatMap((tool) => within(tool.inputSchema, tool.name, 0));
}
