import { didYouMean } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../mcp/types.js";

export interface EditedSchema {
  schema: JsonObject;
  /** The edits that could not be made. */
  faults: { pointer: string; fault: string }[];
  /** The removals that found nothing to remove. */
  absent: string[];
}

export function pointerTo(path: string[]): string {
  return path.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

export function pathOf(pointer: string): string[] {
  const keys = pointer.split("/").slice(1);
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** Puts each value at its JSON pointer, in order, and removes the key where it is null. Keys keep their places. */
export function editSchema(original: JsonObject, edits: Record<string, unknown> = {}): EditedSchema {
  const edited: EditedSchema = { schema: original, faults: [], absent: [] };
  for (const [pointer, value] of Object.entries(edits)) {
    const path = pathOf(pointer);
    const isAbsent = value === null && pointer.startsWith("/") && valueAt(edited.schema, path) === undefined;
    const fault = isAbsent ? undefined : faultOf(edited.schema, pointer);
    if (isAbsent) edited.absent.push(pointer);
    else if (fault !== undefined) edited.faults.push({ pointer, fault });
    else edited.schema = withValue(edited.schema, path, value) as JsonObject;
  }
  return edited;
}

export function valueAt(root: unknown, path: string[]): unknown {
  return path.reduce((node, key) => entriesOf(node).find(([name]) => name === key)?.[1], root);
}

function faultOf(schema: JsonObject, pointer: string): string | undefined {
  if (!pointer.startsWith("/")) return "write a JSON pointer, such as /properties/path/description.";
  const holder = pathOf(pointer).slice(0, -1);
  const lost = holder.findIndex((_, index) => valueAt(schema, holder.slice(0, index + 1)) === undefined);
  if (lost >= 0) {
    const known = entriesOf(valueAt(schema, holder.slice(0, lost))).map(([key]) => key);
    return `there is no ${pointerTo(holder.slice(0, lost + 1))}.${didYouMean(holder[lost] ?? "", known)}`;
  }
  return isRecord(valueAt(schema, holder)) ? undefined : `${pointerTo(holder)} is not a mapping. Replace it whole.`;
}

function withValue(node: unknown, [key = "", ...rest]: string[], value: unknown): unknown {
  const members = new Map(entriesOf(node));
  if (rest.length > 0) members.set(key, withValue(members.get(key), rest, value));
  else if (value === null) members.delete(key);
  else members.set(key, value);
  return Array.isArray(node) ? [...members.values()] : Object.fromEntries(members);
}

function entriesOf(node: unknown): [string, unknown][] {
  return isRecord(node) || Array.isArray(node) ? Object.entries(node) : [];
}
