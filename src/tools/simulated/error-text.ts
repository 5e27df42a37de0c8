import type { OperationProblem } from "../../scenario/world/types.js";
import type { CallReport, ToolDefinition } from "../mcp/types.js";
import type { Design } from "./format.js";
import { TIME_STYLES } from "./time-styles.js";

export type Problem = NonNullable<CallReport["problem"]> & Partial<Pick<OperationProblem, "argument" | "valid">>;

const MAX_LISTED = 30;

/** The words of a failed call. A silent tool set uses them only where it has no empty result to give. */
export function errorText(problem: Problem, design: Design): string {
  const { outcome, argument, reason, valid = [] } = problem;
  if (design.errors !== "instructive") {
    return outcome === "unknown_reference" || outcome === "unknown_tool" ? "404 Not Found" : "400 Bad Request";
  }
  const sentences = [`${argument === undefined ? "" : `Bad ${argument}: `}${reason.replace(/\.$/, "")}.`];
  if (valid.length > 0) {
    const listed = valid.slice(0, MAX_LISTED).map(({ id, name }) => (name && name !== id ? `${id} (${name})` : id));
    const more = valid.length > MAX_LISTED ? `, and ${valid.length - MAX_LISTED} more` : "";
    sentences.push(`Valid values: ${listed.join(", ")}${more}.`);
  } else if (outcome === "bad_time") {
    sentences.push(`The start must come before the end, in the recent past. ${TIME_STYLES[design.time].hint}`);
  }
  return sentences.join(" ");
}

export function schemaErrorText(reason: string, design: Design, tool: ToolDefinition): string {
  const advice = design.errors === "instructive" ? ` ${tool.name} takes ${signature(tool)}.` : "";
  return `Invalid arguments: ${reason.replace(/\.$/, "")}.${advice}`;
}

function signature({ inputSchema }: ToolDefinition): string {
  const properties = inputSchema.properties as Record<string, { type: string; enum?: unknown[] }>;
  const required = (inputSchema.required ?? []) as string[];
  const parts = Object.entries(properties).map(
    ([name, { type, enum: choices }]) =>
      `${name} (${choices?.join(" | ") ?? type}${required.includes(name) ? ", required" : ""})`,
  );
  return parts.join(", ") || "no arguments";
}
