import { isRecord } from "../../base/input/conform.js";
import { leavesOf, parseJson } from "../../base/json.js";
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
  const written = blocksOf(result).filter((block) => !isRecord(block) || block.type === "text");
  if (written.some((block) => blockText(block).trim() !== "")) return false;
  // An embedded resource may hold the same data.
  return wordsOfValues(result.structuredContent).length === 0 || lacksValues(result);
}

/** Whether the model reads a text, such as a summary, that leaves out values which `structuredContent` has. */
export function withholdsData(result: JsonObject): boolean {
  return !isStructuredOnly(result) && lacksValues(result);
}

/** By words, since text may give the same values as a table or a sentence. */
function lacksValues(result: JsonObject): boolean {
  const wanted = wordsOfValues(result.structuredContent);
  if (wanted.length === 0) return false;
  const readings = (text: string): string[] =>
    [wordsOf(text), wordsOf(text.replaceAll(",", "")), wordsOfValues(parseJson(text))].flat();
  const shown = new Set(blocksOf(result).map(blockText).flatMap(readings));
  return wanted.some((word) => !shown.has(word));
}

/** Text says `true` in other words, so a flag counts only where there is nothing else. */
function wordsOfValues(data: unknown): string[] {
  const leaves = leavesOf(data);
  const values = leaves.filter((leaf) => typeof leaf !== "boolean");
  return wordsOf((values.length > 0 ? values : leaves).join(" "));
}

/** Numbers lose their leading zeros, so `31%` may stand for 0.31. */
function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/\p{L}+|[1-9]\d*/gu) ?? [];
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
