import { isRecord } from "../../base/input/conform.js";
import { isJsonNumber } from "../../base/long-integer.js";
import type { JsonObject } from "./types.js";

/** The 2026 protocol has a client repeat each argument marked `x-mcp-header` in an HTTP header. */
export function parameterHeaders(schema: JsonObject, args: JsonObject): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [name, property] of Object.entries(isRecord(schema.properties) ? schema.properties : {})) {
    if (!isRecord(property)) continue;
    const value = args[name];
    const header = property["x-mcp-header"];
    if (isRecord(value)) Object.assign(headers, parameterHeaders(property, value));
    else if (typeof header === "string" && (isJsonNumber(value) || ["string", "boolean"].includes(typeof value))) {
      headers[`Mcp-Param-${header}`] = encode(String(value));
    }
  }
  return headers;
}

function encode(text: string): string {
  const safe = /^[ -~]+$/.test(text) && text === text.trim() && !text.startsWith("=?base64?");
  return safe ? text : `=?base64?${Buffer.from(text).toString("base64")}?=`;
}
