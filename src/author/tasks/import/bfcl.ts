import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import { isRecord } from "../../../base/input/conform.js";
import type { Document } from "../../../base/input/documents.js";
import type { Matcher } from "../../../scenario/task.js";
import type { JsonObject, ToolDefinition } from "../../../tools/mcp/types.js";
import { propertiesOf } from "../../../tools/schema-forms.js";
import type { CallEntry } from "../task-file.js";
import { type Case, type Note, openingOf, readCase, shaped, Unsupported } from "./case.js";
import { readRecords } from "./records.js";

const mapping = z.record(z.string(), z.unknown());
const rowSchema = z.object({
  question: z.array(z.array(z.object({ role: z.string(), content: z.string() }))),
  function: z.array(z.object({ name: z.string(), description: z.string().optional(), parameters: mapping })).optional(),
});
const truthSchema = z.array(z.record(z.string(), z.record(z.string(), z.array(z.unknown()))));

const PYTHON_TYPES: Record<string, string> = { dict: "object", float: "number", tuple: "array" };
const JSON_TYPES = ["string", "integer", "number", "boolean", "array", "object"];
/** Among an argument's allowed values, this one means that it may be left out. */
const OMITTED = "";

export const isBfclQuestion = (value: unknown): boolean =>
  isRecord(value) && "id" in value && Array.isArray(value.question);
export const isBfclAnswer = (value: unknown): boolean => isRecord(value) && "id" in value && "ground_truth" in value;

/** Answers come from `given`, or from where BFCL keeps them: the same file name under `possible_answer/`. */
export function bfclCases(rows: Document[], given: Document[], warn: (text: string) => void): Case[] {
  const file = rows[0]?.file ?? "";
  const beside = join(dirname(file), "possible_answer", basename(file));
  const answers = [...(existsSync(beside) ? readRecords(beside, warn) : []), ...given];
  const truths = new Map(answers.map(({ value }) => [Object(value).id, Object(value).ground_truth]));

  return rows.map((document) => {
    const id = String(Object(document.value).id);
    return readCase(id, { document }, (note) => {
      const row = shaped(rowSchema, document.value, "the row");
      const [messages = [], second] = row.question;
      if (second !== undefined || !row.function) throw new Unsupported("it needs BFCL's own simulated back ends");
      if (row.function.length === 0) throw new Unsupported("it offers no tool");
      const tools = row.function.map(({ parameters, ...rest }) => ({ ...rest, inputSchema: jsonSchema(parameters) }));
      const opening = openingOf(messages);
      if (truths.has(id)) {
        const calls = shaped(truthSchema, truths.get(id), "its answer")
          .flatMap((call) => Object.entries(call))
          .map(([name, allowed]) => expectedCall(name, allowed, tools, note));
        return { tools, task: { ...opening, expect: { calls, max_calls: calls.length || undefined } } };
      }
      if (id.includes("irrelevance")) return { tools, task: { ...opening, expect: { calls: [] } } };
      if (id.includes("relevance")) {
        return { tools, task: { ...opening, expect: { first: tools.map(({ name }) => name) } } };
      }
      throw new Unsupported("it has no answer. Name its file of possible_answer too");
    });
  });
}

function jsonSchema({ type, properties, items, optional: _, ...rest }: JsonObject): JsonObject {
  const known = PYTHON_TYPES[String(type)] ?? type;
  if (type !== undefined && type !== "any" && !JSON_TYPES.includes(String(known))) {
    throw new Unsupported("its arguments are Java or JavaScript source, not JSON");
  }
  const inner = (schema: unknown): unknown => (isRecord(schema) ? jsonSchema(schema) : schema);
  const schema: JsonObject = type === undefined || type === "any" ? rest : { type: known, ...rest };
  if (isRecord(properties)) {
    schema.properties = Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, inner(each)]));
  }
  if (items !== undefined) schema.items = inner(items);
  return schema;
}

function expectedCall(name: string, allowed: JsonObject, tools: ToolDefinition[], note: Note): CallEntry {
  const tool = tools.find((each) => each.name === name);
  if (tool === undefined) throw new Unsupported("its answer calls a tool that it does not offer");
  return { tool: name, arguments: matchersFor(allowed, tool.inputSchema, note) };
}

function matchersFor(allowed: JsonObject, schema: JsonObject, note: Note): Record<string, Matcher> {
  const properties = propertiesOf(schema);
  const matchers = Object.entries(allowed).flatMap(([key, listed]): [string, Matcher][] => {
    const all = [listed].flat();
    const values = all.filter((value) => value !== OMITTED && value !== null);
    const optional = values.length < all.length || undefined;
    const property = properties.get(key);
    if (values.length > 0)
      return [[key, { ...matcherFor(values, isRecord(property) ? property : {}, note), optional }]];
    return [];
  });
  if ([...properties.keys()].some((key) => !matchers.some(([tested]) => tested === key))) {
    note("an argument that BFCL wants left out is free");
  }
  return Object.fromEntries(matchers);
}

function matcherFor(values: unknown[], schema: JsonObject, note: Note): Matcher {
  const [first] = values;
  if (values.length === 1 && isRecord(first)) {
    const has = matchersFor(first, schema, note);
    if (Object.keys(has).length > 0) return { has };
  }
  const literals = values.map((value) => firstChoices(value, note));
  const choices = schema.enum ?? Object(schema.items).enum;
  if (choices === undefined && JSON.stringify(literals).includes('"')) {
    note("text must match exactly, where BFCL ignores case and punctuation");
  }
  return literals.length === 1 ? { equals: literals[0] } : { any_of: literals };
}

/** Inside a mapping, every value is again a list of allowed ones. */
function firstChoices(value: unknown, note: Note): unknown {
  if (Array.isArray(value)) return value.map((item) => firstChoices(item, note));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).flatMap(([key, listed]) => {
    const all = [listed].flat();
    if (all.length > 1) note("of the values allowed inside a list, only the first is kept");
    const choice = all.find((each) => each !== OMITTED);
    return choice === undefined ? [] : [[key, firstChoices(choice, note)]];
  });
  return Object.fromEntries(entries);
}
