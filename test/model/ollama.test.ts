import { describe, expect, test } from "vitest";
import type { Message } from "../../src/model/types.js";
import { type OllamaChat, type OllamaReply, promptOf } from "../support/fake-ollama.js";
import { play } from "./episodes.js";
import { after, ask, FIND_BOOK, inTurn, OPENING, onOllama, QWEN } from "./support.js";

const tagged = (name: string, args: string) => `<tool_call>\n{"name": "${name}", "arguments": ${args}}\n</tool_call>`;
const EMMA = { name: "find_book", arguments: { title: "Emma" } };
const OWN_PARSER = { shown: { modelfile: "FROM x\nPARSER qwen3.5\n" } };

async function replyTo(given: OllamaReply, options = {}) {
  const { model } = await onOllama(QWEN, () => given, {}, options);
  return model.complete(ask());
}

describe("a call is what the model wrote, whatever Ollama's parser made of it", () => {
  test.each([
    ["ends a longer name", "find_book_by_title", [EMMA]],
    ["begins a longer name", "library.find_book", [EMMA]],
    ["is not found, and the call is dropped", "search", undefined],
  ])("an offered name that %s", async (_, name, calls) => {
    const reply = await replyTo({ calls, tokens: [...tagged(name, '{"title": "Emma"}')] });
    expect(reply.calls).toEqual([{ id: "t0001c001", name, arguments: { title: "Emma" } }]);
    expect(reply.fault).toBeUndefined();
  });

  test("an invented name is scored as an unknown tool", async () => {
    const invented = { calls: [EMMA], tokens: [tagged("find_books", '{"title": "Emma"}')] };
    const { model } = await onOllama(QWEN, inTurn<OllamaReply>(invented, "Sorry."));
    expect(await play(model)).toMatchObject({ solved: false, calls: [{ outcome: "unknown_tool" }] });
  });

  test("an offered name inside an argument is no call of that tool", async () => {
    const written = tagged("help", '{"topic": "list_shelves"}');
    const reply = await replyTo({ calls: [{ name: "list_shelves", arguments: {} }], tokens: [written] });
    expect(reply.calls.map(({ name }) => name)).toEqual(["help"]);
  });

  test("an answer in JSON that mentions a tool is no call", async () => {
    const written = '{"advice": "try find_book"}';
    const reply = await replyTo({ calls: [{ name: "find_book", arguments: {} }], tokens: [written] });
    expect(reply).toMatchObject({ text: written, calls: [] });
  });

  test("a call that is dropped after prose, or beside another, still counts", async () => {
    const tokens = ["Let me look.", tagged("search", "{}"), tagged("find_book", '{"title": "Emma"}')];
    const reply = await replyTo({ text: "Let me look.", calls: [EMMA], tokens });
    expect(reply).toMatchObject({ text: "Let me look.", calls: [{ name: "search" }, EMMA] });
  });

  test("broken JSON is malformed, though Ollama found arguments inside it", async () => {
    const written = '<tool_call>{"name": "find_book" "arguments": {"title": "Emma"}}</tool_call>';
    const reply = await replyTo({ calls: [EMMA], tokens: [written] });
    expect(reply).toMatchObject({ text: written, calls: [{ name: "find_book", malformed: {} }] });
  });

  test("a call in a form that nobody can read is malformed, not an empty reply", async () => {
    const reply = await replyTo({ tokens: ["<use>", "shelf 3 please"] });
    expect(reply.calls).toMatchObject([{ malformed: { raw: "<use>shelf 3 please" } }]);
  });

  test("a long integer keeps its digits", async () => {
    const calls = [{ name: "find_book", arguments: { limit: 2 ** 63 } }];
    const reply = await replyTo({ calls, tokens: [tagged("find_book", '{"limit": 9223372036854775807}')] });
    expect(JSON.stringify(reply.calls[0]?.arguments)).toBe('{"limit":9223372036854775807}');
  });

  test.each([
    ["garbled", "\ufffd\ufffd"],
    ["lost", ""],
  ])("characters that were %s in the tokens come from Ollama's reading", async (_, gap) => {
    const args = { title: "鬱", tags: ["a 🦩 b"], 鬱: "龘" };
    const written = tagged("find_books", `{"title": "${gap}", "tags": ["a${gap} b"], "${gap}": "${gap}"}`);
    const calls = [{ name: "find_book", arguments: args }];
    expect((await replyTo({ calls, tokens: [written] })).calls).toMatchObject([
      { name: "find_books", arguments: args },
    ]);
    const beside = await replyTo({ calls, tokens: [written, "<tool_call>{oops</tool_call>"] });
    expect(beside.calls).toMatchObject([{ arguments: args }, { malformed: {} }]);
    expect((await replyTo({ text: "It is 鬱.", tokens: ["It is ", gap, "."] })).text).toBe("It is 鬱.");
  });

  test("a call that was only thought of is not run", async () => {
    const thinking = `Perhaps ${tagged("list_shelves", "{}")}`;
    const tokens = [thinking, "</think>", tagged("find_book", '{"title": "Emma"}')];
    expect((await replyTo({ thinking, calls: [EMMA], tokens }, OWN_PARSER)).calls).toMatchObject([EMMA]);
  });

  test("in a form that only Ollama knows, its reading stands, but for a name that it cut", async () => {
    const written = (name: string) => ({ calls: [EMMA], tokens: [`§${name}§ title is Emma`] });
    expect((await replyTo(written("find_book"), OWN_PARSER)).calls).toMatchObject([EMMA]);
    expect((await replyTo(written("find_books"))).calls).toMatchObject([{ name: "find_books" }]);
  });

  test("where the tokens are not shown, one warning says so", async () => {
    const { model, warnings } = await onOllama(QWEN, () => ({ calls: [EMMA], tokens: null }));
    for (const seed of [1, 2]) expect((await model.complete(ask({ seed }))).calls).toMatchObject([EMMA]);
    expect(warnings).toEqual([expect.stringMatching(/wrong tool name.*--calls prompted/)]);
  });

  test("where they are refused, the request is made without", async () => {
    const refusal = { status: 400, body: { error: "logprobs is not supported with tools + stream" } };
    const { model, server } = await onOllama(QWEN, ({ logprobs }) => (logprobs ? refusal : { calls: [EMMA] }));
    const replies = await Promise.all([1, 2].map((seed) => model.complete(ask({ seed }))));
    expect(replies).toMatchObject([{ calls: [EMMA] }, { calls: [EMMA] }]);
    expect(server.requests.filter(({ logprobs }) => logprobs)).toHaveLength(2);
  });
});

describe("a template", () => {
  const open = (template: (request: OllamaChat) => string, calls: "auto" | "native" | "prompted" = "auto") =>
    onOllama(QWEN, () => "Yes.", { calls }, { template });
  const keeping = (keep: (message: OllamaChat["messages"][0], last: boolean) => boolean) => (request: OllamaChat) =>
    promptOf({ ...request, messages: request.messages.filter((one) => keep(one, one === request.messages.at(-1))) });

  function asStructs(request: OllamaChat) {
    const tools = (request.tools ?? []).map(({ function: { name, description, parameters } }) => {
      const sorted = JSON.stringify(Object.fromEntries(Object.entries(parameters.properties ?? {}).sort()));
      return `{${name} ${description} {object <nil> <nil> [${parameters.required}] ${sorted}}}`;
    });
    return tools.join("\n") + promptOf({ ...request, tools: [] });
  }

  test("that prints Go structs gets prompted calls, unless native ones are asked for", async () => {
    const auto = await open(asStructs);
    expect([auto.model.identity.callMode, auto.warnings]).toEqual(["prompted", [expect.stringContaining("garbles")]]);
    const { model, warnings } = await open(asStructs, "native");
    expect([model.identity.callMode, warnings]).toEqual(["native", [expect.stringContaining("garbles")]]);
    expect(model.definitionsText([FIND_BOOK])).toBe(
      '{"type": "function", "function": {find_book Find a book {object <nil> <nil> [title] ' +
        '{"limit":{"type":"integer"},"title":{"type":"string"}}}}}',
    );
  });

  test("that keeps the order of parameters is counted in that order", async () => {
    expect((await open(promptOf)).model.definitionsText([FIND_BOOK])).toMatch(/"title":.*"limit":/);
  });

  test.each<[string, (request: OllamaChat) => string]>([
    ["the tools", (request) => promptOf({ ...request, tools: [] })],
    [
      "the tools, at least",
      (one) => promptOf({ ...one, tools: one.messages.at(-1)?.role === "user" ? one.tools : [] }),
    ],
    ["the tools' results", keeping(({ role }) => role !== "tool")],
    ["the model's earlier calls", keeping(({ tool_calls }) => !tool_calls)],
  ])("that leaves out %s cannot make native calls", async (what, template) => {
    expect((await open(template)).model.identity.callMode).toBe("prompted");
    await expect(open(template, "native")).rejects.toThrow(`leaves out ${what}`);
  });

  test.each([
    ["the system message", keeping(({ role }) => role !== "system")],
    ["earlier turns", keeping(({ role }, last) => role === "system" || last)],
  ])("that leaves out %s is refused in every mode", async (what, template) => {
    for (const calls of ["auto", "prompted"] as const) {
      await expect(open(template, calls)).rejects.toThrow(new RegExp(`leaves ${what} out.*TEMPLATE`));
    }
  });

  test("that prints prose or a call, but not both, still shows the model its call", async () => {
    const template = (request: OllamaChat) => {
      const messages = request.messages.map((one) => (one.content ? { ...one, tool_calls: undefined } : one));
      return promptOf({ ...request, messages });
    };
    const { model, server } = await onOllama(QWEN, () => ({ text: "Looking.", calls: [EMMA] }), {}, { template });
    const lastPrompt = () => template(server.requests.at(-1) as OllamaChat);
    await model.complete(after(await model.complete(ask())));
    expect(lastPrompt()).toMatch(/Looking\.<tool_call>.*"title":"Emma"/);

    const given: Message = { role: "assistant", text: "Looking.", calls: [{ id: "a", ...EMMA }] };
    const result: Message = { role: "tool", callId: "a", name: "find_book", text: "2", isError: false };
    await model.complete(ask({ messages: [...OPENING, given, result] }));
    expect(lastPrompt()).toContain('"title":"Emma"');
  });
});

describe("a thinking model's grammar", () => {
  const thinking = (version: string, parser = "") => ({
    version,
    shown: { capabilities: ["completion", "tools", "thinking"], modelfile: `FROM x\n${parser && `PARSER ${parser}`}` },
  });

  test.each([
    ["0.24.0", "qwen3.5", 1],
    ["0.31.2", "qwen3.5", 0],
    ["0.21.0", "gemma4", 1],
    ["0.21.1", "gemma4", 0],
    ["0.24.0", "", 0],
  ])("on Ollama %s with the parser %j gets %i warning", async (version, parser, count) => {
    const { warnings } = await onOllama(QWEN, () => "", { calls: "constrained" }, thinking(version, parser));
    expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/ignores the format.*0\.31\.2/)));
  });

  test("that was not applied stops the run, and is not the model's mistake", async () => {
    const replies = inTurn(JSON.stringify(EMMA), "I will look it up.");
    const { model } = await onOllama(QWEN, replies, { calls: "constrained" }, thinking("0.24.0", "qwen3.5"));
    expect((await model.complete(ask())).calls).toMatchObject([EMMA]);
    await expect(model.complete(ask())).rejects.toMatchObject({
      fatal: true,
      message: expect.stringContaining("did not constrain"),
    });
  });
});

describe("a reply that is not done", () => {
  const unfinished = (more = {}) => ({ status: 200, body: { message: { content: "" }, done: false, ...more } });

  test("is the server's failure when it is empty, and is asked for again", async () => {
    const { model } = await onOllama(QWEN, inTurn<OllamaReply>(unfinished(), { calls: [EMMA] }));
    expect((await model.complete(ask())).calls).toMatchObject([EMMA]);
  });

  test("is the model's when it repeated itself inside a call, which Ollama holds back", async () => {
    const logprobs = ["<tool_call>", ...Array(31).fill("{")].map((token) => ({ token }));
    expect(await replyTo(unfinished({ logprobs }))).toMatchObject({
      fault: "degenerate",
      text: `<tool_call>${"{".repeat(31)}`,
    });
  });
});
