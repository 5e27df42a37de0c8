import { z } from "zod";
import { LIMITS } from "./limits.js";
import { parseAgo, parseOffset, parseSpan } from "./times.js";
import { DIFFICULTIES, LEVELS, ROLE_NAMES, RUN_STATUSES, SHAPES } from "./types.js";

const text = z.string().min(1).max(LIMITS.text);
const name = z.string().min(1).max(200);
const span = z
  .string()
  .refine((value) => parseSpan(value) !== undefined, "must be a duration of whole seconds, such as 20s, 5m or 1h30m");
const offset = z
  .string()
  .refine((value) => parseOffset(value) !== undefined, "must be a time such as -40m, 0m, +5m or -3h..-2h");
const ago = z
  .string()
  .refine((value) => parseAgo(value) !== undefined, 'must be a time such as "20m ago" or "10m..3h ago"');

const server = z.strictObject({
  role: z.enum(ROLE_NAMES).describe("Brings ordinary logs and metrics."),
  count: z.int().min(1).max(LIMITS.servers).optional().describe("KEY is then the first, KEY.2 the second, KEY.* all."),
  name: name.optional().describe("A fixed name. Left out, the seed picks one."),
  environment: name.optional().describe("Default: prod."),
  depends_on: z.array(name).optional().describe("Keys of the servers that it calls. Default: by role."),
  metrics: z.record(name, z.number()).optional().describe("Normal levels, of the role's metrics or of new ones."),
});

const job = z.strictObject({
  on: name.describe("A server's key."),
  every: span,
  takes: span.optional().describe("How long a normal run takes."),
});

const event = z.strictObject({
  at: offset.describe("From the incident's opening; in a question, from now."),
  on: name.optional().describe("A server's key."),
  every: span.optional().describe("Repeats the event; for `points` or `lines` without timestamps, their spacing."),
  for: span.optional().describe("How long it goes on. Default: until now."),
  evidence: z
    // A plain union would take `yes` and `no` for text.
    .union([z.boolean(), text.refine((value) => !/^(true|false|yes|no|on|off)$/i.test(value.trim()))])
    .optional()
    .describe("Marks the proof. Text picks among `lines`, or names the field of an exception or trace."),
  log: name.optional().describe("A log source, with `message` or `lines`."),
  level: z.enum(LEVELS).optional(),
  message: text.optional().describe("May hold placeholders such as {{int}}."),
  lines: z.string().min(1).optional().describe("Pasted log lines, taken literally."),
  metric: name.optional().describe("A metric, with `to` or `points`."),
  shape: z.enum(SHAPES).optional(),
  to: z.number().optional(),
  over: span.optional().describe("How long a ramp or one tooth takes."),
  points: z
    .union([z.array(z.number()).min(1).max(LIMITS.pasted), z.string().min(1)])
    .optional()
    .describe("Values, or pasted lines of a timestamp and a value."),
  column: z
    .union([z.int().min(1), name])
    .optional()
    .describe("Which of several columns of pasted values: its name, or its number."),
  job: name.optional().describe("A job, whose runs change from here on."),
  status: z.enum(RUN_STATUSES).optional(),
  takes: span.optional(),
  output: text.optional(),
  exception: name.optional().describe("An exception's type, with `message`."),
  stack: z.array(text).max(200).optional(),
  endpoints: z.array(name).max(200).optional(),
  trace: name.optional().describe("An endpoint, with `spans`."),
  spans: z
    .array(z.strictObject({ name, ms: z.number().positive().max(1e9) }))
    .min(1)
    .max(200)
    .optional(),
});

const usage = z.strictObject({
  method: name,
  flow: name,
  calls_per_day: z.int().nonnegative(),
  environment: name.optional().describe("Default: prod."),
  evidence: z.boolean().optional(),
});

const common = {
  $schema: z.string().optional(),
  format: z.literal(1).optional(),
  name,
  jobs: z.record(name, job).optional(),
  usages: z.array(usage).max(LIMITS.events).optional().describe("Which flows use which methods."),
};
const servers = z.record(name, server).describe("By key. Keys are never shown to the model.");
const timeline = z.array(event).max(LIMITS.events);

export const incidentSchema = z.strictObject({
  ...common,
  difficulty: z.enum(DIFFICULTIES).optional().describe("Default: medium."),
  prompt: text.optional().describe("The user's message."),
  servers,
  incident: z.strictObject({
    on: name.describe("The key of the alerting server."),
    title: text.optional(),
    job: name.optional(),
    rule: z.strictObject({
      metric: name,
      above: z.number().optional(),
      below: z.number().optional(),
      changed: offset.optional().describe("When the rule was last edited."),
    }),
    opened: ago.optional().describe("Default: 10m..3h ago."),
  }),
  timeline,
  causes: z.record(name, text).optional().describe("Five causes of your own, as id: label."),
  answer: z.strictObject({ cause: name, on: name.describe("The key of the server at fault.") }),
});

export const questionSchema = z.strictObject({
  ...common,
  prompt: text.describe("The user's message."),
  options: z.array(name).length(5).describe("The seed deals them to {{answer}} and {{other1}} to {{other4}}."),
  needs_evidence: z
    .union([z.boolean(), z.literal("all")], "must be true, false or all")
    .optional()
    .describe("False where the prompt alone holds the answer, and all where it takes every marked event."),
  servers: servers.optional(),
  timeline: timeline.optional(),
});

export type WrittenIncident = z.infer<typeof incidentSchema>;
export type WrittenQuestion = z.infer<typeof questionSchema>;
export type WrittenEvent = z.infer<typeof event>;
