import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "./types.js";

const EMPTY_RESULT = "(no output)";

/** What a model reads of a `tools/call` result. Any JSON is accepted. */
export function resultText(result: JsonObject): string {
  const blocks = blocksOf(result);
  const parts = blocks.map(blockText).filter((text) => text !== "");
  if (isStructuredOnly(result)) parts.push(JSON.stringify(result.structuredContent));
  return parts.length === 0 ? EMPTY_RESULT : parts.join("\n");
}

/** Whether the result's data is in `structuredContent` with no text to repeat it. */
export function isStructuredOnly(result: JsonObject): boolean {
  if (result.structuredContent === undefined || result.structuredContent === null) return false;
  return !blocksOf(result).some((block) => isRecord(block) && block.type === "text" && block.text !== "");
}

function blocksOf({ content }: JsonObject): unknown[] {
  return Array.isArray(content) ? content : content === undefined || content === null ? [] : [content];
}

function blockText(block: unknown): string {
  if (!isRecord(block)) return plain(block);
  if (block.type === "text") return plain(block.text);
  if (block.type === "resource_link") return placeholder("resource link", block.name, block.uri, block.description);
  if (block.type === "resource" && isRecord(block.resource)) {
    const { text, uri, mimeType } = block.resource;
    return typeof text === "string" ? text : placeholder("binary resource", uri, mimeType);
  }
  // Images and audio too: their base64 would fill the context and tell a text model nothing.
  return placeholder(typeof block.type === "string" ? block.type : "content", block.mimeType);
}

function plain(value: unknown): string {
  return typeof value === "string" ? value : value === undefined || value === null ? "" : JSON.stringify(value);
}

function placeholder(kind: string, ...details: unknown[]): string {
  const known = details.filter((detail) => typeof detail === "string");
  return known.length === 0 ? `[${kind}]` : `[${kind}: ${known.join(", ")}]`;
}
