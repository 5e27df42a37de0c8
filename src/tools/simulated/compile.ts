import { memoise } from "../../base/memoise.js";
import { NOW } from "../../scenario/world/time.js";
import type { JsonObject, ToolDefinition } from "../mcp/types.js";
import { crowdTools } from "./crowd.js";
import type { ArgumentSpec, Design, ToolSpec } from "./format.js";
import { mergeTools } from "./merge.js";
import { ON_DEMAND_TOOLS } from "./on-demand.js";
import { outputSchemaOf } from "./output-schema.js";
import { argumentOf, COUNTS } from "./references.js";
import { resultTimeOf, TIME_STYLES } from "./time-styles.js";

interface CompiledTool {
  definition: ToolDefinition;
  /** Absent for a tool of the crowd. */
  spec?: ToolSpec;
}

/** All that is the same for every world. */
interface Compiled {
  instructions?: string;
  /** What `tools/list` answers. */
  tools: ToolDefinition[];
  /** Every tool that can be run, directly or on demand, by its served name. */
  catalogue: Map<string, CompiledTool>;
}

const PLAIN_WORD = /^[A-Za-z][a-z]*$/;

export const compile = memoise(build);

export function servedName(design: Design, key: string): string {
  return `${design.prefix ?? ""}${design.tools[key]?.name ?? key}`;
}

export function isRequired(argument: ArgumentSpec): boolean {
  return !argument.optional && argument.default === undefined;
}

function build(design: Design): Compiled {
  const ours = Object.entries(design.tools).map(([key, written]): CompiledTool => {
    const spec = { ...written, comment: written.comment && followRenames(design, written.comment) };
    return { spec, definition: define(design, key, spec) };
  });
  const definitions = ours.map((tool) => tool.definition);
  const offered = design.merge_into === undefined ? definitions : [mergeTools(design.merge_into, definitions)];
  const taken = [...definitions, ...offered].map((tool) => tool.name);
  const crowd = crowdTools(design.crowd, taken);
  // In the middle, as the first and last places are the easiest to find.
  const listed = crowd.toSpliced(Math.floor(crowd.length / 2), 0, ...offered);
  const all = [...ours, ...crowd.map((definition) => ({ definition }))];

  const clock = design.clock === "told" ? `The current time is ${TIME_STYLES[design.time].clock(new Date(NOW))}.` : "";
  const instructions = [followRenames(design, design.instructions ?? "").trim(), clock].filter(Boolean).join("\n");
  return {
    instructions: instructions || undefined,
    tools: design.loading === "on-demand" ? ON_DEMAND_TOOLS : listed,
    catalogue: new Map(all.map((tool) => [tool.definition.name, tool])),
  };
}

function define(design: Design, key: string, tool: ToolSpec): ToolDefinition {
  const entries = Object.entries(tool.arguments);
  const required = entries.filter(([, argument]) => isRequired(argument)).map(([name]) => name);
  const counts = Object.values(tool.calls).flatMap((call) => COUNTS.map((count) => argumentOf(call[count])));
  const properties = entries.map(([name, argument]) => [name, property(design, argument, counts.includes(name))]);
  return {
    name: servedName(design, key),
    ...(tool.description && { description: followRenames(design, tool.description).trim() }),
    inputSchema: {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      additionalProperties: false,
    },
    ...(design.results === "structured" && { outputSchema: outputSchemaOf(tool, resultTimeOf(design)) }),
    annotations: { readOnlyHint: true },
  };
}

function property(design: Design, argument: ArgumentSpec, isCount: boolean): JsonObject {
  const style = argument.type === "time" ? TIME_STYLES[design.time] : undefined;
  const description = [followRenames(design, argument.description ?? "").trim(), style?.hint].filter(Boolean).join(" ");
  return {
    type: style?.type ?? argument.type,
    ...(description && { description }),
    ...(argument.enum && { enum: argument.enum }),
    ...(isCount && { minimum: 1 }),
    ...(!style && argument.default !== undefined && { default: argument.default }),
  };
}

/** Replaces each key of a tool that a text mentions. A key such as `logs` is also an ordinary word, and is left alone. */
export function withMentions(design: Design, text: string, replace: (key: string) => string): string {
  return text.replace(/\w+(?:[.-]\w+)*/g, (word) =>
    Object.hasOwn(design.tools, word) && !PLAIN_WORD.test(word) ? replace(word) : word,
  );
}

/** A new name that is an ordinary word is quoted. */
function followRenames(design: Design, text: string): string {
  return withMentions(design, text, (key) => {
    const name = servedName(design, key);
    return PLAIN_WORD.test(name) ? `\`${name}\`` : name;
  });
}
