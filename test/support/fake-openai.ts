import { isRaw, loopback, type Raw } from "./loopback.js";

export interface ChatBody {
  model: string;
  messages: { role: string; content: string; tool_calls?: { id: string; function: Called }[]; tool_call_id?: string }[];
  tools?: { function: { name: string; description?: string; parameters: Record<string, unknown> } }[];
  /** Present on a closing question, and on constrained calls. */
  response_format?: { json_schema: { schema: Record<string, unknown> } };
  seed?: number;
  [other: string]: unknown;
}

interface Called {
  name: string;
  arguments?: unknown;
}

/** A string is the reply's text. */
export type FakeReply = string | { text?: string; calls?: Called[]; finish?: string } | Raw;

interface Options {
  /** Default: one model, "fake". */
  models?: string[];
  /** What the server does with native tools. Default: it passes them on. */
  tools?: "dropped" | "refused";
  key?: string;
  /** Makes it a llama-server: these fields are added to its /props, and it has /tokenize. */
  props?: Record<string, unknown>;
  /** What /tokenize answers in place of a count. */
  tokenize?: (content: string) => Raw | undefined;
  /** Sees every chat request first, the trial of tools too. What it returns is the answer. */
  refuse?: (request: ChatBody) => Raw | undefined;
  port?: number;
}

const tokensIn = (value: unknown) => Math.ceil(JSON.stringify(value).length / 4);

/**
 * An OpenAI-compatible server: use it as `--model openai:fake --base-url URL`.
 * It answers the trial of native tools by itself, so `reply` and `requests` see only real requests.
 */
export async function fakeOpenAi(reply: (request: ChatBody) => FakeReply | Promise<FakeReply>, options: Options = {}) {
  const { models = ["fake"], tools, key, props, port } = options;
  const requests: ChatBody[] = [];
  const probes: ChatBody[] = [];

  async function chat(request: ChatBody): Promise<Raw> {
    const refusal = options.refuse?.(request);
    if (refusal) return refusal;
    const isProbe = request.messages[0]?.content.startsWith("Call the tool named ping");
    (isProbe ? probes : requests).push(request);
    if (request.tools && tools === "refused") {
      return { status: 400, body: { error: { message: "tools param requires --jinja flag" } } };
    }
    const given = isProbe ? "no" : await reply(request);
    if (isRaw(given)) return given;
    const { text = "", calls = [], finish } = typeof given === "string" ? { text: given } : given;
    const toolCalls = calls.map(({ name, arguments: args = {} }, index) => ({
      id: `call_${index}`,
      type: "function",
      function: { name, arguments: typeof args === "string" ? args : JSON.stringify(args) },
    }));
    const message = { role: "assistant", content: text, tool_calls: calls.length > 0 ? toolCalls : undefined };
    const usage = {
      prompt_tokens: tokensIn([request.messages, tools === "dropped" ? undefined : request.tools]),
      completion_tokens: tokensIn([text, calls]),
    };
    const choice = { message, finish_reason: finish ?? (calls.length > 0 ? "tool_calls" : "stop") };
    return { status: 200, body: { choices: [choice], usage } };
  }

  const server = await loopback(({ path, headers, body }) => {
    if (key !== undefined && headers.authorization !== `Bearer ${key}`) {
      return { status: 401, body: { error: { message: `Incorrect API key provided: ${headers.authorization}` } } };
    }
    if (path === "/v1/chat/completions") return chat(body as ChatBody);
    if (path === "/v1/models") return { status: 200, body: { data: models.map((id) => ({ id })) } };
    if (props && path === "/props") {
      return { status: 200, body: { default_generation_settings: { n_ctx: 8192 }, ...props } };
    }
    if (props && path === "/tokenize") {
      const { content } = body as { content: string };
      return options.tokenize?.(content) ?? { status: 200, body: { tokens: Array(tokensIn(content)).fill(1) } };
    }
    return { status: 404, body: { error: { message: "Not found" } } };
  }, port);
  return { ...server, url: `${server.origin}/v1`, requests, probes };
}
