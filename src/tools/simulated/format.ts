import { z } from "zod";
import { MAX_CROWD } from "./crowd.js";

const literal = z.union([z.string(), z.number(), z.boolean()]);
const count = z.union([
  z.number().int().positive(),
  z.string().regex(/^\$/, "must be a whole number above 0, or $args.NAME"),
]);

const argumentSchema = z.strictObject({
  type: z.enum(["string", "integer", "number", "boolean", "time"]).default("string"),
  description: z.string().optional(),
  enum: z.array(literal).min(1).optional(),
  optional: z.boolean().optional(),
  default: literal.optional(),
});

const callOptions = {
  op: z.string(),
  when: z.record(z.string(), literal).optional(),
  fields: z.array(z.string()).min(1).optional(),
  limit: count.optional(),
  page: count.optional(),
  sample: count.optional(),
  hidden: z.boolean().optional(),
};

const toolSchema = z.strictObject({
  name: z.string().optional(),
  description: z.string().optional(),
  comment: z.string().optional(),
  arguments: z.record(z.string(), argumentSchema).default({}),
  calls: z.record(z.string(), z.object(callOptions).catchall(z.string())),
});

const timeStyle = z.enum(["unix-seconds", "unix-milliseconds", "iso-timestamps", "iso-durations", "natural"]);

export const simulatedToolsetSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(1).optional(),
  name: z.string().min(1),
  description: z.string().optional().describe("For people. The model never sees it."),
  extends: z.string().optional().describe("A bundled tool set's name, or a path."),
  instructions: z.string().optional(),
  time: timeStyle.default("natural").describe("How time arguments are read, and times in results written."),
  result_time: timeStyle.optional().describe("Another style for the times in results."),
  clock: z.enum(["told", "untold"]).default("told"),
  errors: z.enum(["silent", "generic", "instructive"]).default("instructive"),
  results: z.enum(["json", "table", "structured"]).default("json"),
  loading: z.enum(["upfront", "on-demand"]).default("upfront"),
  merge_into: z.string().optional().describe("The name of one tool that offers all the others as its actions."),
  prefix: z.string().optional().describe("Put before every tool's name."),
  crowd: z.union([z.boolean(), z.number().int().min(0).max(MAX_CROWD)]).optional(),
  tools: z.record(z.string(), toolSchema),
});

export type Written = z.infer<typeof simulatedToolsetSchema>;

export type Design = Omit<Written, "$schema" | "format" | "name" | "description" | "extends" | "crowd"> & {
  crowd: number;
};
export type ToolSpec = z.infer<typeof toolSchema>;
export type ArgumentSpec = z.infer<typeof argumentSchema>;
export type CallSpec = ToolSpec["calls"][string];
export type TimeStyle = Design["time"];

export interface SimulatedToolset {
  kind: "simulated";
  name: string;
  hash: string;
  description?: string;
  extends?: string;
  design: Design;
}
