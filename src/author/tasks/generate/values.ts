import { isRecord } from "../../../base/input/conform.js";
import { mapLeaves, parseJson } from "../../../base/json.js";
import { argumentsShape } from "../../../model/call-schema.js";
import { argumentProblem } from "../../../tools/mcp/schema.js";
import type { JsonObject, ToolDefinition } from "../../../tools/mcp/types.js";
import { formsOf, propertiesOf, requiredOf } from "../../../tools/schema-forms.js";
import { sharedRuns } from "../echo.js";
import { type Field, valuesPrompt, valuesQuestion } from "./prompts.js";
import type { Ask } from "./writer.js";

const MAX_HINT_WORDS = 20;
const MAX_DEPTH = 4;
const MAX_REMEMBERED = 6;
const FILLER =
  /^(example|string|text|value|test|sample|foo|bar|todo|none|null|n\/a|\.+|<.*>|)\d*$|path\/to\b|your[-_ ]/i;

export type Chosen = { args: JsonObject } | { fault: string };

/** Gives other arguments at each call: the required ones, and `extra`, which is one of the optional ones. */
export function valueChooser(tool: ToolDefinition, ask: Ask): (turn: number, extra?: string) => Promise<Chosen> {
  const root = tool.inputSchema;
  const earlier: [string, string][] = [];
  const met = new Set<string>();

  async function invent(names: string[]): Promise<unknown> {
    if (names.length === 0) return {};
    if (earlier.length >= MAX_REMEMBERED) {
      earlier.length = 0;
      met.clear();
    }
    const fields = names.map((name): Field => ({ name, hint: hintFor(tool, name) }));
    const question = valuesQuestion(tool.name, fields, met);
    const properties = Object.fromEntries(names.map((name) => [name, essentials(argumentForm(tool, name), root, 0)]));
    const shape = argumentsShape({ name: tool.name, inputSchema: { type: "object", properties, required: names } });
    const values = shortened(parseJson((await ask(valuesPrompt(earlier, question), shape)) ?? ""), tool);
    // A model copies its earlier replies, so it is shown only the good ones.
    if (isRecord(values) && !hasFiller(values)) {
      earlier.push([question, JSON.stringify(values)]);
      for (const name of names) met.add(name);
    }
    return values;
  }

  return async (turn, extra) => {
    const names = [...argumentNames(tool).required, ...(extra === undefined ? [] : [extra])];
    const listed = new Map(names.map((name) => [name, listedValue(argumentForm(tool, name), turn, name === extra)]));
    const invented = await invent(names.filter((name) => listed.get(name) === undefined));
    if (!isRecord(invented)) return { fault: "gave no arguments in JSON" };
    if (hasFiller(invented)) return { fault: "had a filler for a value" };
    const args = Object.fromEntries(names.map((name) => [name, listed.get(name) ?? invented[name]]));
    const defaults = requiredOf(objectForm(tool)).map((name) => [name, argumentForm(tool, name).default]);
    return argumentProblem(root, { ...Object.fromEntries(defaults), ...args }) === undefined
      ? { args }
      : { fault: "broke the tool's schema" };
  };
}

/** A required argument that has a default is one that a user need not mention, so it counts as optional. */
export function argumentNames(tool: ToolDefinition): { required: string[]; optional: string[] } {
  const form = objectForm(tool);
  const required = requiredOf(form).filter((name) => argumentForm(tool, name).default === undefined);
  return { required, optional: [...propertiesOf(form).keys()].filter((name) => !required.includes(name)) };
}

/** Whether a call needs some text that nobody could guess. */
export function needsText(tool: ToolDefinition): boolean {
  const forms = argumentNames(tool).required.map((name) => argumentForm(tool, name));
  return forms.some((form) => form.type === "string" && form.enum === undefined);
}

export function argumentForm(tool: ToolDefinition, name: string): JsonObject {
  return firstForm(propertiesOf(objectForm(tool)).get(name), tool.inputSchema);
}

function objectForm({ inputSchema }: ToolDefinition): JsonObject {
  return firstForm(inputSchema, inputSchema);
}

function firstForm(schema: unknown, root: JsonObject): JsonObject {
  return formsOf(schema, root).find(({ type }) => type !== "null") ?? {};
}

/** Choices are taken in turn, which costs no tokens. Nobody would mention an optional argument's default. */
function listedValue(form: JsonObject, turn: number, isOptional: boolean): unknown {
  if (form.type === "boolean") return isOptional ? form.default !== true : turn % 2 === 0;
  if (!Array.isArray(form.enum)) return undefined;
  const choices = form.enum.filter((choice) => choice !== null && !(isOptional && choice === form.default));
  return choices[turn % choices.length];
}

/** The schema without its optional parts, which would only lengthen a request. */
function essentials(form: JsonObject, root: JsonObject, depth: number): JsonObject {
  if (depth > MAX_DEPTH) return {};
  const inner = (schema: unknown): JsonObject => essentials(firstForm(schema, root), root, depth + 1);
  if (form.type === "array") return { type: "array", items: inner(form.items) };
  const all = propertiesOf(form);
  if (all.size === 0) return form;
  const required = requiredOf(form).length > 0 ? requiredOf(form) : [...all.keys()].slice(0, 1);
  return {
    type: "object",
    required,
    properties: Object.fromEntries(required.map((key) => [key, inner(all.get(key))])),
  };
}

/** One sentence cannot hold a long list. */
function shortened(values: unknown, tool: ToolDefinition): unknown {
  if (!isRecord(values)) return values;
  const entries = Object.entries(values).map(([name, value]) => {
    if (!Array.isArray(value)) return [name, value];
    const most = value.some(isRecord) ? 1 : 3;
    return [name, value.slice(0, Math.max(most, Number(argumentForm(tool, name).minItems ?? 0)))];
  });
  return Object.fromEntries(entries);
}

function hintFor(tool: ToolDefinition, name: string): string {
  const { description, format, pattern, minimum, maximum } = argumentForm(tool, name);
  const words = typeof description === "string" ? description.trim().split(/\s+/).slice(0, MAX_HINT_WORDS) : [];
  const limits = Object.entries({ format, pattern, minimum, maximum })
    .filter(
      ([, limit]) => limit !== undefined && limit !== Number.MAX_SAFE_INTEGER && limit !== Number.MIN_SAFE_INTEGER,
    )
    .map(([keyword, limit]) => `${keyword} ${limit}`);
  const text = words.join(" ");
  return [sharedRuns(text, tool.description).length === 0 ? text : "", ...limits].filter(Boolean).join(", ");
}

function hasFiller(values: JsonObject): boolean {
  let found = /\[\]/.test(JSON.stringify(values).replace(/"(\\.|[^"\\])*"/g, ""));
  mapLeaves(values, (leaf) => {
    found ||= typeof leaf === "string" && FILLER.test(leaf.trim());
  });
  return found;
}
