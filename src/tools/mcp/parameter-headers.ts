import { isRecord } from "../../base/input/conform.js";
import { isJsonNumber } from "../../base/long-integer.js";
import { subschemasOf } from "./schema-cleanup.js";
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

/** Why the protocol forbids a schema's use of `x-mcp-header`, if it does. */
export function headerDefect(root: JsonObject): string | undefined {
  const seen = new Set<string>();
  const places = [{ schema: root, reachable: true }];
  for (const { schema, reachable } of places) {
    for (const [keyword, inner] of subschemasOf(schema)) {
      places.push({ schema: inner, reachable: reachable && keyword === "properties" });
    }
    const header = schema["x-mcp-header"];
    if (header === undefined) continue;
    const its = `its x-mcp-header ${JSON.stringify(header)}`;
    if (typeof header !== "string" || !/^[\w!#$%&'*+.^`|~-]+$/.test(header)) return `${its} is not a header's name`;
    if (!reachable || schema === root) return `${its} is not on a parameter that "properties" alone leads to`;
    if (!["string", "integer", "boolean"].some((type) => type === schema.type)) {
      return `${its} is on a parameter whose type is not string, integer or boolean`;
    }
    if (seen.has(header.toLowerCase())) return `${its} is used twice`;
    seen.add(header.toLowerCase());
  }
  return undefined;
}

function encode(text: string): string {
  const safe = /^[ -~]+$/.test(text) && text === text.trim() && !text.startsWith("=?base64?");
  return safe ? text : `=?base64?${Buffer.from(text).toString("base64")}?=`;
}
