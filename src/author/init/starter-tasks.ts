import { Document, isMap, isSeq, visit } from "yaml";
import { isRecord } from "../../base/input/conform.js";
import { withBigInts } from "../../base/json.js";
import { fileNameFor } from "../../tools/live/format.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import { isReadOnly } from "../../tools/mcp/tool-list.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";

const MAX_TOOL_TASKS = 11;
const MAX_DEPTH = 6;

const HEADER = ` Starter tasks, made from the tools' own descriptions, so they favour today's wording and check only the call.
 Replace the prompts with what your users really ask, use real values, and add what the reply must say:
   answer: { contains: payments-team }`;

const NO_CALL = { name: "no-tool-needed", prompt: "Say hello.", expect: { calls: [] } };

const BY_FORMAT: Record<string, string> = {
  date: "2025-01-15",
  "date-time": "2025-01-15T09:00:00Z",
  email: "someone@example.com",
  uri: "https://example.com/",
  uuid: "123e4567-e89b-42d3-a456-426614174000",
};

/** One task for each of the simplest tools, those that really run first, and one where no call is right. */
export function starterTasks(tools: ToolDefinition[], allow: string[]): { text: string; count: number } {
  const runs = (tool: ToolDefinition): boolean => isReadOnly(tool) || allow.includes(tool.name);
  const chosen = tools
    .filter(({ description = "" }) => !/\bdeprecated\b/i.test(description))
    .map((tool) => ({ tool, args: exampleArguments(tool) }))
    .filter(({ tool, args }) => argumentProblem(tool.inputSchema, args) === undefined && declaresAll(tool, args))
    .sort(
      (a, b) =>
        Number(runs(b.tool)) - Number(runs(a.tool)) || JSON.stringify(a.args).length - JSON.stringify(b.args).length,
    )
    .slice(0, MAX_TOOL_TASKS);

  const names = new Set([NO_CALL.name]);
  const tasks = chosen.map(({ tool, args }) => {
    let name = fileNameFor(tool.name).replace(/[_.]/g, "-").toLowerCase();
    while (names.has(name)) name += "-2";
    names.add(name);
    const expected = Object.entries(args).map(([key, value]) => [key, isRecord(value) ? { equals: value } : value]);
    const call = { tool: tool.name, arguments: expected.length > 0 ? Object.fromEntries(expected) : undefined };
    return { name, prompt: promptFor(tool, args), expect: { calls: [call] } };
  });
  return { text: layOut([...tasks, NO_CALL]), count: tasks.length + 1 };
}

/** A schema may require an argument that it never describes, which a task cannot expect. */
function declaresAll({ inputSchema: { properties } }: ToolDefinition, args: JsonObject): boolean {
  return Object.keys(args).every((key) => isRecord(properties) && Object.hasOwn(properties, key));
}

function promptFor({ name, description = "" }: ToolDefinition, args: JsonObject): string {
  const [sentence = ""] = description.trim().split(/(?<=[.!?])\s|\n\s*\n/);
  const job =
    sentence
      .replace(/\s+/g, " ")
      .replace(/[.!?]$/, "")
      .replace(/^(.{0,200})\s.*(?<=.{201})$/, "$1") || name.replace(/[_.-]+/g, " ");
  const values = Object.entries(args).map(([key, value]) => `${key} ${JSON.stringify(value)}`);
  return `Do this for me: ${job}.${values.length > 0 ? ` Use ${values.join(" and ")}.` : ""}`;
}

/** A tool that only reads a folder is given one that exists, so that its task gets a real result. */
function exampleArguments(tool: ToolDefinition): JsonObject {
  const example = exampleOf(tool.inputSchema, tool.inputSchema, 0);
  const wantsFolder = (key: string): boolean =>
    isReadOnly(tool) && /path|dir|folder/i.test(key) && /dir|folder|search/i.test(`${tool.name} ${key}`);
  const entries = Object.entries(isRecord(example) ? example : {});
  return Object.fromEntries(
    entries.map(([key, value]) => [key, value === "example" && wantsFolder(key) ? "." : value]),
  );
}

/** A small value that is likely to fit. Only what is required is filled in. */
function exampleOf(schema: unknown, root: JsonObject, depth: number): unknown {
  if (!isRecord(schema) || depth > MAX_DEPTH) return "example";
  const inner = (next: unknown): unknown => exampleOf(next, root, depth + 1);
  const first = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);
  const given = schema.const ?? first(schema.examples) ?? schema.default ?? first(schema.enum);
  if (given !== undefined && given !== null && depth > 0) return given;
  if (typeof schema.$ref === "string") {
    const path = schema.$ref.split("/").slice(1);
    return inner(path.reduce<unknown>((node, key) => (isRecord(node) ? node[key] : undefined), root));
  }
  const branch = first(schema.anyOf ?? schema.oneOf ?? schema.allOf);
  const type = [schema.type].flat().find((candidate) => candidate !== "null");
  if (type === undefined && branch !== undefined) return inner(branch);
  if (type === "object") {
    const properties = isRecord(schema.properties) ? schema.properties : {};
    const required = Array.isArray(schema.required) ? schema.required.map(String) : [];
    return Object.fromEntries(required.map((key) => [key, inner(properties[key])]));
  }
  if (type === "array") return [inner(schema.items)];
  if (type === "boolean") return true;
  if (type === "integer" || type === "number") {
    const { minimum, exclusiveMinimum, maximum } = schema as Record<string, number | undefined>;
    return Math.min(Math.max(3, minimum ?? 0, (exclusiveMinimum ?? 0) + 1), maximum ?? Number.POSITIVE_INFINITY);
  }
  return Object.hasOwn(BY_FORMAT, String(schema.format)) ? BY_FORMAT[String(schema.format)] : "example";
}

function layOut(tasks: object[]): string {
  const document = new Document(withBigInts(tasks), { aliasDuplicateObjects: false });
  document.commentBefore = HEADER;
  visit(document, {
    Pair(_, { key, value }) {
      if (String(key) === "arguments" && isMap(value)) value.flow = true;
    },
  });
  const items = isSeq(document.contents) ? document.contents.items : [];
  for (const task of items.slice(1)) if (isMap(task)) task.spaceBefore = true;
  return document.toString({ lineWidth: 0 });
}
