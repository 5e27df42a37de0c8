import { InputError } from "../../../base/errors.js";
import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { JsonObject } from "../../../tools/mcp/types.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { inherit } from "../../../tools/simulated/inherit.js";
import { parseSimulatedToolset } from "../../../tools/simulated/parse.js";

/** What a file with these keys that extends the tool set would load as. Nothing where it would be refused. */
export function extended(toolset: SimulatedToolset, keys: JsonObject): SimulatedToolset | undefined {
  const { name, design } = toolset;
  const documentOf = (value: unknown): Document => ({ file: name, value, lineOf: () => undefined });
  try {
    return parseSimulatedToolset(inherit(documentOf(design), documentOf({ name, ...keys })));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The keys by which `after` extends `before`. A value that is undefined counts as absent. */
export function keysBetween(before: object, after: object): JsonObject {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  const changes = [...new Set([...old.keys(), ...now.keys()])].flatMap((key): [string, unknown][] => {
    const [from, to] = [old.get(key), now.get(key)];
    if (!isRecord(to)) return JSON.stringify(from) === JSON.stringify(to) ? [] : [[key, to ?? null]];
    const inner = keysBetween(isRecord(from) ? from : {}, to);
    return isRecord(from) && Object.keys(inner).length === 0 ? [] : [[key, inner]];
  });
  return Object.fromEntries(changes);
}
