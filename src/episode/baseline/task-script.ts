import { isRecord } from "../../base/input/conform.js";
import type { ModelRequest } from "../../model/types.js";
import type { ExpectedCall, Matcher, Task } from "../../scenario/task.js";
import type { LiveToolset } from "../../tools/live/format.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import { own } from "../../tools/simulated/references.js";
import { answerMatches, argumentMatches } from "../score/match.js";
import type { Move } from "./investigation-script.js";

/** Makes every expected call that it has values for, in one step, and then gives the expected answer. */
export function taskScript(toolset: LiveToolset, { expect }: Task): (request: ModelRequest) => Move[] {
  return ({ messages, tools }) => {
    const begun = messages.some((message) => message.role === "assistant");
    const calls = begun ? [] : (expect.calls ?? []).flatMap((expected) => callFor(expected, toolset, tools) ?? []);
    if (calls.length > 0) return calls;
    const { answer } = expect;
    return [
      (answer &&
        candidates(answer)
          .map(String)
          .find((text) => answerMatches(answer, text))) ??
        "Done.",
    ];
  };
}

function callFor(expected: ExpectedCall, toolset: LiveToolset, tools: ToolDefinition[]): Move | undefined {
  const offered = expected.names.map((name) => own(toolset.override, name)?.name ?? name);
  const tool = tools.find(({ name }) => offered.includes(name));
  if (tool === undefined) return undefined;
  const args = exampleObject(tool.inputSchema);
  for (const [name, matcher] of Object.entries(expected.arguments ?? {})) {
    const wantsList = propertyOf(tool.inputSchema, name).type === "array";
    const value = candidates(matcher)
      .map((candidate) => (wantsList && !Array.isArray(candidate) ? [candidate] : candidate))
      .find((candidate) => argumentMatches(matcher, candidate));
    if (value !== undefined) args[name] = value;
    else if (!matcher.optional) return undefined;
  }
  return { name: tool.name, arguments: args };
}

/** A pattern gives a value only where it is plain text. */
function candidates({ equals, any_of: anyOf = [], contains, matches, between }: Matcher): unknown[] {
  const plain = matches?.replace(/^\^|\$$|\\(?=\W)/g, "");
  const numbers = between ? [Math.ceil(between[0]), between[0]] : [];
  return [equals, ...anyOf, contains, ...numbers, plain].filter((value) => value !== undefined);
}

/** The arguments that a task leaves free still have to fit the schema. */
function exampleObject(schema: JsonObject, depth = 0): JsonObject {
  const required = Array.isArray(schema.required) && depth < 5 ? schema.required.map(String) : [];
  return Object.fromEntries(required.map((name) => [name, example(propertyOf(schema, name), depth + 1)]));
}

function example(schema: JsonObject, depth: number): unknown {
  const given = schema.const ?? schema.default ?? (Array.isArray(schema.enum) ? schema.enum[0] : undefined);
  if (given !== undefined) return given;
  const [type] = [schema.type].flat();
  if (type === "object") return exampleObject(schema, depth);
  if (type === "array") return schema.minItems && isRecord(schema.items) ? [example(schema.items, depth)] : [];
  if (type === "integer" || type === "number") return schema.minimum ?? 1;
  return type === "boolean" ? false : "example";
}

function propertyOf(schema: JsonObject, name: string): JsonObject {
  const property = isRecord(schema.properties) ? own(schema.properties, name) : undefined;
  return isRecord(property) ? property : {};
}
