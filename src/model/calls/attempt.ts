import { isRecord } from "../../base/input/conform.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import type { Call } from "../types.js";
import { MAX_NESTING, readWhole } from "./literal.js";

/** A call, or a malformed try at one. */
export type Attempt = Pick<Call, "name" | "arguments" | "malformed">;

/** The tools on offer, under the names that the model was shown. */
export type Offered = ReadonlyMap<string, ToolDefinition>;

const RAW_LIMIT = 4000;
const NAME_KEYS = ["name", "tool", "tool_name", "function"];
const ARGUMENT_KEYS = ["arguments", "parameters", "args"];
const WRAPPER_KEYS = ["function", "function_call", "tool_call", "tool_calls"];

export function malformed(name: string, raw: string, reason: string): Attempt {
  return { name, arguments: {}, malformed: { raw: raw.slice(0, RAW_LIMIT), reason } };
}

/** Arguments may be an object, that object as JSON text, or left out. Their values are never touched. */
export function withArguments(name: string, given: unknown, raw?: string): Attempt {
  const empty = given === undefined || given === null || (typeof given === "string" && given.trim() === "");
  const value = empty ? {} : typeof given === "string" ? readWhole(given) : given;
  if (!withinNesting(value, MAX_NESTING)) {
    return malformed(name, raw ?? "", `its arguments are nested more than ${MAX_NESTING} deep`);
  }
  if (name !== "" && isRecord(value)) return { name, arguments: value };
  const reason = value === undefined ? "its arguments are not valid JSON" : "its arguments are not a JSON object";
  const written = raw ?? (typeof given === "string" ? given : JSON.stringify(value));
  return malformed(name, written, name === "" ? "it names no tool" : reason);
}

function withinNesting(value: unknown, levels: number): boolean {
  if (!isRecord(value) && !Array.isArray(value)) return true;
  return levels > 0 && Object.values(value).every((child) => withinNesting(child, levels - 1));
}

/**
 * The calls that a JSON object stands for. None where it is only data in an answer, such as
 * `{"name": "Emma", "copies": 2}`. After a call marker (`announced`), any name is taken as a tool's.
 */
export function attemptsIn(value: JsonObject, raw: string, offered: Offered, announced: boolean): Attempt[] {
  const keys = Object.keys(value);
  const nameKey = NAME_KEYS.find((key) => typeof value[key] === "string");
  const argumentKey = ARGUMENT_KEYS.find((key) => key in value);

  if (nameKey === undefined) {
    const wrapped = WRAPPER_KEYS.flatMap((key) => value[key]).filter(isRecord);
    if (wrapped.length > 0) return wrapped.flatMap((inner) => attemptsIn(inner, raw, offered, announced));
    const [only = ""] = keys;
    if (keys.length === 1 && offered.has(only) && isRecord(value[only])) {
      return [malformed(only, raw, 'it has no "name" and "arguments"')];
    }
    const named = Object.values(value).find((item) => typeof item === "string" && offered.has(item));
    if (named !== undefined && (argumentKey !== undefined || "action" in value)) {
      return [malformed(named as string, raw, 'it has no "name"')];
    }
    return isRecord(value.arguments) ? [malformed("", raw, "it names no tool")] : [];
  }

  const name = value[nameKey] as string;
  const others = keys.filter((key) => ![nameKey, argumentKey, "id", "type"].includes(key));
  if (announced || offered.has(name)) {
    if (argumentKey !== undefined) return [withArguments(name, value[argumentKey], raw)];
    return [keys.length === 1 ? withArguments(name, {}, raw) : malformed(name, raw, 'it has no "arguments"')];
  }
  if (argumentKey === undefined) return [];
  const shaped = argumentKey === "arguments" ? isRecord(value.arguments) || others.length === 0 : false;
  const call = shaped || (others.length === 0 && isRecord(value[argumentKey]));
  return call ? [withArguments(name, value[argumentKey], raw)] : [];
}
