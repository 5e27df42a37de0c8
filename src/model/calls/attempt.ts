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
/** Where other APIs and agent frameworks put a call's arguments. */
const FOREIGN_ARGUMENTS = /^(?:params|(?:(?:action|tool|function)_?)?(?:inputs?|arg(?:ument)?s|parameters))$/i;
const NAMING_KEY = /tool|func|action|command|method|call|recipient/i;
const WRAPPER_KEYS = ["function", "function_call", "tool_call", "tool_calls"];

/** A name such as `search` occurs in any text, so it takes more to show that the tool is meant. */
export const isPlainWord = (name: string): boolean => /^[A-Za-z][a-z]*$/.test(name);

export function hasParameter(tool: ToolDefinition | undefined, key: string): boolean {
  const properties = tool?.inputSchema.properties;
  return isRecord(properties) && Object.hasOwn(properties, key);
}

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
  const hasArgumentsOf = (tool: string): boolean =>
    keys.some((key) => value[key] !== tool && (FOREIGN_ARGUMENTS.test(key) || hasParameter(offered.get(tool), key)));

  if (nameKey === undefined) {
    const wrapped = WRAPPER_KEYS.flatMap((key) => value[key]).filter(isRecord);
    if (wrapped.length > 0) return wrapped.flatMap((inner) => attemptsIn(inner, raw, offered, announced));
    const [only = ""] = keys;
    const inner = value[only];
    if (keys.length === 1 && offered.has(only) && isRecord(inner)) {
      const isData = isPlainWord(only) && Object.keys(inner).some((key) => !hasParameter(offered.get(only), key));
      if (announced || !isData) return [malformed(only, raw, 'it has no "name" and "arguments"')];
    }
    const namingKey = keys.find((key) => typeof value[key] === "string" && offered.has(value[key]));
    if (namingKey !== undefined) {
      const named = value[namingKey] as string;
      const isAction = "action" in value && (!isPlainWord(named) || keys.length === 1);
      const isCall = argumentKey !== undefined || (NAMING_KEY.test(namingKey) && hasArgumentsOf(named));
      if (isAction || isCall) return [malformed(named, raw, 'it has no "name"')];
    }
    if (isRecord(value.arguments)) return [malformed("", raw, "it names no tool")];
    // Under any other key, such as Gemini's `functionCall` or JSON-RPC's `params`, it takes an offered name.
    return Object.values(value)
      .flat()
      .filter((item) => isRecord(item) && Object.keys(item).some((key) => FOREIGN_ARGUMENTS.test(key)))
      .flatMap((item) => attemptsIn(item as JsonObject, raw, offered, announced))
      .filter(({ name }) => offered.has(name));
  }

  const name = value[nameKey] as string;
  const others = keys.filter((key) => ![nameKey, argumentKey, "id", "type"].includes(key));
  if (announced || offered.has(name)) {
    if (argumentKey !== undefined) return [withArguments(name, value[argumentKey], raw)];
    if (keys.length === 1) return [withArguments(name, {}, raw)];
    const isData = !announced && isPlainWord(name) && !hasArgumentsOf(name);
    return isData ? [] : [malformed(name, raw, 'it has no "arguments"')];
  }
  if (argumentKey === undefined) return [];
  const shaped = argumentKey === "arguments" ? isRecord(value.arguments) || others.length === 0 : false;
  const call = shaped || (others.length === 0 && isRecord(value[argumentKey]));
  return call ? [withArguments(name, value[argumentKey], raw)] : [];
}
