import { afterEach } from "vitest";
import { openModel } from "../../src/model/open.js";
import type { Message, ModelRequest, ModelSettings, Reply } from "../../src/model/types.js";
import { tempFolder } from "../support/cli.js";
import { fakeOllama } from "../support/fake-ollama.js";
import { fakeOpenAi } from "../support/fake-openai.js";

export const FIND_BOOK = {
  name: "find_book",
  description: "Find a book",
  inputSchema: {
    type: "object",
    required: ["title"],
    properties: { title: { type: "string" }, limit: { type: "integer" } },
  },
};
export const TOOLS = [FIND_BOOK, { name: "list_shelves", inputSchema: { type: "object" } }];
export const OPENING: Message[] = [
  { role: "system", text: "Help the reader." },
  { role: "user", text: "Is Emma in stock?" },
];

export function ask(changes: Partial<ModelRequest> = {}): ModelRequest {
  return { messages: OPENING, tools: TOOLS, seed: 7, ...changes };
}

/** The request that follows a reply, with one result for each of its calls. */
export function after(reply: Reply, text = "2 copies", messages = OPENING) {
  const results = reply.calls.map(
    (call): Message => ({ role: "tool", callId: call.id, name: call.name, text, isError: Boolean(call.malformed) }),
  );
  const { calls, replay } = reply;
  return ask({ messages: [...messages, { role: "assistant", text: reply.text, calls, replay }, ...results] });
}

const open: { close(): Promise<void> }[] = [];
afterEach(async () => {
  for (const thing of open.splice(0).reverse()) await thing.close();
});

export function closedLater<T extends { close(): Promise<void> }>(thing: T) {
  open.push(thing);
  return thing;
}

export function settingsWith(changes: Partial<ModelSettings>): ModelSettings {
  return {
    calls: "auto",
    temperature: 0.7,
    contextSize: 8192,
    maxOutputTokens: 512,
    timeoutMs: 10_000,
    cacheDir: changes.cacheDir ?? tempFolder(),
    cache: false,
    cacheSizeMb: 100,
    ...changes,
  };
}

export async function modelAt(spec: string, baseUrl: string, changes: Partial<ModelSettings> = {}) {
  const warnings: string[] = [];
  const model = await openModel(spec, settingsWith({ baseUrl, ...changes }), (text) => warnings.push(text));
  return { model: closedLater(model), warnings };
}

export async function onOpenAi(
  reply: Parameters<typeof fakeOpenAi>[0],
  changes: Partial<ModelSettings> = {},
  options: Parameters<typeof fakeOpenAi>[1] = {},
) {
  const server = closedLater(await fakeOpenAi(reply, options));
  return { server, ...(await modelAt("openai:fake", server.url, changes)) };
}

export const QWEN = "qwen2.5-coder:1.5b";
export const GEMMA = "gemma3:270m";

export async function onOllama(
  name: string,
  reply: Parameters<typeof fakeOllama>[0],
  changes: Partial<ModelSettings> = {},
  options: Parameters<typeof fakeOllama>[1] = {},
) {
  const server = closedLater(await fakeOllama(reply, options));
  return { server, ...(await modelAt(`ollama:${name}`, server.url, changes)) };
}

/** Gives each reply in turn, and the last from then on. */
export function inTurn<T>(...replies: T[]) {
  return () => (replies.length > 1 ? replies.shift() : replies[0]) as T;
}
