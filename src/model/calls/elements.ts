import type { JsonObject } from "../../tools/mcp/types.js";
import { type Attempt, malformed } from "./attempt.js";
import { type Site, written } from "./forms.js";
import { type Cursor, MAX_NESTING, take } from "./literal.js";
import { NAMESPACE } from "./markup.js";
import { byStatedType, readingsOf, schemasAt, typedArguments, typesOf } from "./typed.js";

interface Element {
  key: string;
  content: string | Element[];
}

const OPEN = new RegExp(String.raw`\s*${NAMESPACE}<([^/<>\n][^<>\n]{0,127})>`, "y");
const CLOSE = new RegExp(String.raw`\s*${NAMESPACE}</([^<>\n]{1,128})>`, "y");
const TEXT_END = new RegExp(`(?=${NAMESPACE})|$`, "g");

/** MiniMax M3 names an element after each argument, and nests them for objects and lists. */
export function readElementCall(site: Site, name: string): Attempt[] {
  const root = site.offered.get(name)?.inputSchema ?? {};
  const elements = readContent(site.cursor, "invoke", 0);
  if (elements === undefined || (typeof elements === "string" && elements.trim() !== "")) {
    return [malformed(name, written(site), "its elements are not closed")];
  }
  const given = (typeof elements === "string" ? [] : elements).map(({ key, content }) => ({
    key,
    readings: readingsFor(content, schemasAt(key, [root], root), root),
  }));
  return [{ name, arguments: typedArguments(given, root) }];
}

/** Reads up to and including the closing tag of `key`. */
function readContent(cursor: Cursor, key: string, depth: number): Element["content"] | undefined {
  if (depth > MAX_NESTING) return undefined;
  const children: Element[] = [];
  for (let tag = take(cursor, OPEN); tag !== undefined; tag = take(cursor, OPEN)) {
    const [, inner = ""] = tag;
    const content = readContent(cursor, inner, depth + 1);
    if (content === undefined) return undefined;
    children.push({ key: inner, content });
  }
  const from = cursor.at;
  if (children.length === 0) take(cursor, TEXT_END);
  const text = cursor.text.slice(from, cursor.at);
  if (take(cursor, CLOSE)?.[1] !== key) return undefined;
  return children.length > 0 ? children : text;
}

function readingsFor(content: Element["content"], schemas: unknown[], root: JsonObject): unknown[] {
  const types = typesOf(schemas, root);
  if (content === "") return types.has("array") ? [[]] : types.has("object") ? [{}] : [""];
  if (typeof content === "string") return byStatedType(readingsOf(content), types);
  const valueAt = (place: string | number, inner: Element["content"]): unknown =>
    readingsFor(inner, schemasAt(place, schemas, root), root)[0];
  return content.every(({ key }) => key === "item") && (types.has("array") || !types.has("object"))
    ? [content.map((item, index) => valueAt(index, item.content))]
    : [Object.fromEntries(content.map(({ key, content: inner }) => [key, valueAt(key, inner)]))];
}
