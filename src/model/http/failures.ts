import { isRecord } from "../../base/input/conform.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import type { ChatReply } from "../backend.js";
import type { HttpFailure } from "./transport.js";

const WINDOW = String.raw`(?:context[ _-]?(?:length|window|size|limit)|max(?:imum)?[ _](?:model|seq(?:uence)?|prompt|input)[ _]len|\bn_ctx\b|token limit|maximum context)`;
const PROMPT = "(?:prompt|input|messages?|conversation|query)";
const EXCEEDS =
  "(?:exceed|(?:longer|greater|larger|more) than|too (?:long|large|big|many)|over the|beyond|not fit|overflow)";
/** These mean nothing else, whatever advice follows them. */
const SURE_OVERFLOW =
  /exceed_context_size|context_?(?:length|window|limit)_?exceeded|prompt_too_long|maximum context length is \d|(?:prompt|input) exceeds the (?:model's )?context window/i;
const OVERFLOW = [
  SURE_OVERFLOW.source,
  "context (?:the )?overflows|no user query found|tokens_limit_reached",
  "maximum (?:context|prompt) length|(?:exceeds?|longer than) the (?:available )?context",
  `${EXCEEDS}.{0,80}${WINDOW}`,
  `context (?:length|window|limit)(?: is| was)? (?:exceed|too small)|context length of only`,
  `${PROMPT}(?: length| tokens?)?(?: is| are| was)? too (?:long(?! running)|large for (?:the )?model)`,
  String.raw`(?:${PROMPT}|request) ${EXCEEDS}.{0,40}(?:max(?:imum)? (?:allowed )?length|\d tokens)`,
  `tokens (?:in|of) .{0,30}${EXCEEDS} max|request(?: body)? too large for.{0,80}tokens`,
  String.raw`prompt (?:is|has) \d+ tokens,? but|at most \d+ tokens,? but`,
  "(?:输入|提示词|上下文|prompt).{0,12}(?:超长|超过|超出|过长)",
  // llama.cpp, and vLLM when the prompt leaves no room for a reply
  String.raw`n_keep.{0,16}>= n_ctx|max_tokens must be at least 1, got -\d`,
  String.raw`${PROMPT}[ _](?:token|length).{0,60}${EXCEEDS}|${PROMPT}.{0,40}\d tokens.{0,40}${EXCEEDS}`,
  "too many (?:input |prompt )?tokens|reduce the length of the (?:messages|prompt|input)|range of input length",
  // Text Generation Inference
  String.raw`inputs\W+tokens \+ \W?max_new_tokens|inputs\W+must have less than`,
].join("|");
/** Limits on a rate, a bill, memory, or what requests share are told in much the same words. */
const NOT_THE_PROMPT = new RegExp(
  [
    String.raw`per[ -](?:sec|min|hour|day|week|month)|(?:hour|dai|week|month)ly|\bTP[MD]\b|rate.?limit|throttl|please wait`,
    "quota|credits|billing|budget has|out of memory|(?:available|allocate) memory",
    "batch size|kv.?cache|queue|overloaded|concurrent",
  ].join("|"),
  "i",
);
/** A key, a bill, a rate or a timeout. */
const OTHER_STATUSES = [401, 402, 403, 408, 429, 504];
const OUTPUT_LIMIT = /max_(?:new_|completion_|output_)?tokens|output tokens?/i;
const MENTIONS_PROMPT = /prompt|input|messages|conversation|request(?:ed| has)|got -\d/i;

// Servers change these texts between versions, so they are matched loosely. The first kind that fits wins:
// the text of a malformed call quotes the model, and so may contain anything.
const KINDS = {
  history: /(?:^|: )Failed to parse tool call arguments as JSON/,
  malformed_call:
    /error parsing tool call|(?:^|: )failed to parse JSON|XML syntax error|(?:^|: )tool '[^']*' not found|returned invalid tool call arguments|Failed to parse input at pos|output that does not match the expected|tool_use_failed/i,
  degenerate: /token repeat limit/i,
  overflow: new RegExp(OVERFLOW, "i"),
  no_tools:
    /not support tools|tools param requires|enable-auto-tool-choice|support tool use|(?:tools?|function.?calling) .{0,20}not (?:supported|enabled)|not support function.?call/i,
  schema:
    /schema conversion failed|failed to parse grammar|cannot unmarshal .*tool|invalid schema for function|array_above_max_length|tools\[\d+\]|unable to generate parser/i,
  quota: /insufficient_quota|credit balance is too low/,
  template:
    /roles must alternate|jinja|template ?error|must be of type|roles? (?:is |are )?(?:not )?supported|unexpected role/i,
  memory: /requires more system memory|unable to load model/i,
};

export type FailureKind = keyof typeof KINDS;

export function kindOf({ status, code, detail }: HttpFailure): FailureKind | undefined {
  if (status < 400) return undefined;
  const text = `${detail.slice(0, 2000)} ${code}`;
  const kinds = Object.keys(KINDS) as FailureKind[];
  // A template's own exception also arrives as a failure to build a parser.
  if (/roles must alternate/.test(text)) return "template";
  // An output limit that the model cannot take is refused whatever the design, so it is a wrong setting.
  const isOtherLimit = NOT_THE_PROMPT.test(text) || (OUTPUT_LIMIT.test(text) && !MENTIONS_PROMPT.test(detail));
  const mayOverflow = !OTHER_STATUSES.includes(status) && (!isOtherLimit || SURE_OVERFLOW.test(text));
  return kinds.find((kind) => (kind !== "overflow" || mayOverflow) && KINDS[kind].test(text));
}

/** The server may take the same request in another form. */
export function refusesForm(failure: HttpFailure): boolean {
  return [400, 422].includes(failure.status) || kindOf(failure) === "template";
}

/** Some failures are the model's doing, or the episode's. They are scored, so they must not be retried. */
export function replyInside(failure: HttpFailure): ChatReply | undefined {
  const kind = kindOf(failure);
  if (kind === "overflow") return { text: "", stop: "context_overflow", usage: {} };
  if (kind !== "malformed_call" && kind !== "degenerate") return undefined;
  // In a 4xx, these words are about our request, which the model never saw.
  if (failure.status < 500 && /(?:^|: )failed to parse JSON/i.test(failure.detail)) return undefined;
  return { text: "", stop: "done", usage: {}, mistake: { kind, reason: failure.detail } };
}

const SUSPECTS: Record<string, (value: unknown) => boolean> = {
  pattern: (value) => typeof value === "string" && (!/^\^.*\$$/s.test(value) || /\\[dws]|\(\?/i.test(value)),
  maxLength: (value) => typeof value === "number" && value >= 1000,
  maxItems: (value) => typeof value === "number" && value >= 1000,
  $ref: (value) => typeof value === "string" && !value.startsWith("#"),
  required: (value) => typeof value === "boolean",
  enum: (value) => typeof value !== "object",
};

/** The keywords that are known to make a server refuse every request, as `pattern at tool.properties.title`. */
export function suspectKeywords(tools: ToolDefinition[]): string[] {
  const within = (node: unknown, path: string, depth: number): string[] => {
    if ((!isRecord(node) && !Array.isArray(node)) || depth > 32) return [];
    return Object.entries(node).flatMap(([key, value]) =>
      Object.hasOwn(SUSPECTS, key) && SUSPECTS[key]?.(value)
        ? [`"${key}" at ${path}`]
        : within(value, `${path}.${key}`, depth + 1),
    );
  };
  return tools.flatMap((tool) => within(tool.inputSchema, tool.name, 0));
}
