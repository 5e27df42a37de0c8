// Faults that model servers are publicly reported to have. Each is played through the real loop and scorer.
import { describe, expect, test, vi } from "vitest";
import { offerWarnings } from "../../src/run/offer-warnings.js";
import type { ToolProvider } from "../../src/tools/provider.js";
import type { OllamaReply } from "../support/fake-ollama.js";
import type { FakeReply } from "../support/fake-openai.js";
import { play, WANTS_CALL, WANTS_NO_CALL } from "./episodes.js";
import { ask, FIND_BOOK, GEMMA, inTurn, onOllama, onOpenAi, QWEN, TOOLS } from "./support.js";

const EMMA = { name: "find_book", arguments: { title: "Emma" } };
const AS_TEXT = JSON.stringify(EMMA);
const ok = (body: object) => ({ status: 200, body });
const failing = (status: number, error: unknown) => ({ status, body: { error } });
const openAi = (...replies: FakeReply[]) => onOpenAi(inTurn(...replies));
const ollama = (...replies: OllamaReply[]) => onOllama(QWEN, inTurn(...replies));
const findBookWith = (properties: object) => [
  {
    ...FIND_BOOK,
    inputSchema: { ...FIND_BOOK.inputSchema, properties: { ...FIND_BOOK.inputSchema.properties, ...properties } },
  },
];

describe("the model never sees the tools or the task", () => {
  test("1. Gemma 3 refuses native tools, so it gets them in its prompt", async () => {
    const { model, server } = await onOllama(GEMMA, inTurn(AS_TEXT, "Yes."));
    expect(model.identity.callMode).toBe("prompted");
    expect((await play(model)).solved).toBe(true);
    expect(server.requests.map(({ tools }) => tools)).toEqual([undefined, undefined]);
    expect(server.requests[0]?.messages[0]?.content).toContain("Find a book");
    await expect(onOllama(GEMMA, () => "", { calls: "native" })).rejects.toThrow("Use --calls prompted");
  });

  test.each<Parameters<typeof onOpenAi>[2]>([
    { tools: "dropped" },
    { tools: "refused" },
    { tools: "dropped", props: { chat_template_caps: { supports_tools: false } } },
    { tools: "dropped", props: {} },
  ])("2. tools that do not reach the model are noticed: %j", async (options) => {
    const { model } = await onOpenAi(inTurn(AS_TEXT, "Yes."), {}, options);
    expect([model.identity.callMode, (await play(model)).solved]).toEqual(["prompted", true]);
    await expect(onOpenAi(() => "", { calls: "native" }, options)).rejects.toThrow("cannot make native calls");
  });

  test("3. prompted roles alternate, and a template's refusal is an error that is not retried", async () => {
    const refusal = failing(500, { message: "Conversation roles must alternate user/assistant/user/assistant/..." });
    const { model, server } = await onOpenAi(inTurn<FakeReply>(`${AS_TEXT}\n${AS_TEXT}`, refusal), {
      calls: "prompted",
    });
    expect((await play(model)).ending).toBe("error");
    expect(server.requests.map(({ messages }) => messages.map(({ role }) => role).join(" "))).toEqual([
      "system user",
      "system user assistant user",
    ]);
  });

  test.each<[string, OllamaReply]>([
    ["a count that falls", ok({ message: { content: "What list?" }, done: true, prompt_eval_count: 2051 })],
    ["a lost question", failing(500, "no user query found in messages")],
  ])("4. truncation is refused, and %s is an overflow", async (_, second) => {
    const first = ok({ message: { tool_calls: [{ function: EMMA }] }, done: true, prompt_eval_count: 3800 });
    const { model, server } = await ollama(first, second);
    expect((await play(model)).ending).toBe("context_overflow");
    expect(server.requests).toHaveLength(2);
    expect(server.requests[0]).toMatchObject({ truncate: false, shift: false, options: { num_ctx: 8192 } });
  });

  test("5. stripped keywords are named and still checked, and designs that differ only in them are flagged", async () => {
    const tools = findBookWith({ limit: { type: "integer", maximum: 5, default: 3 } });
    const { model } = await ollama({ calls: [{ ...EMMA, arguments: { title: "Emma", limit: 20 } }] }, "Yes.");
    expect((await play(model, WANTS_CALL, { tools })).calls[0]?.outcome).toBe("invalid_arguments");
    const designs = Object.entries({ plain: [FIND_BOOK], bounded: tools });
    const providers = designs.map(([name, tools]) => ({ toolset: { name }, tools }) as unknown as ToolProvider);
    expect(offerWarnings(model, providers)).toEqual([
      expect.stringContaining("limit.maximum, limit.default"),
      expect.stringContaining("plain and bounded differ only in"),
    ]);
  });

  test("6. a schema that breaks every request stops the run, named and unedited", async () => {
    const tools = findBookWith({ title: { type: "string", pattern: "[A-Z]" } });
    const message = "JSON schema conversion failed:\nPattern must start with '^' and end with '$'";
    const { model, server } = await openAi(failing(400, { code: 400, type: "invalid_request_error", message }));
    await expect(play(model, WANTS_CALL, { tools })).rejects.toThrow('"pattern" at find_book.properties.title');
    expect(server.requests.map((request) => request.tools?.[0]?.function.parameters)).toEqual([tools[0]?.inputSchema]);
  });
});

describe("the call arrives as text, or not at all", () => {
  test.each([
    [
      "7. in prose and a fence",
      "I will check.\n```tool_code\n[find_book(title='Emma (2nd ed.)')]\n```",
      "Emma (2nd ed.)",
    ],
    [
      "8. without its opening tag",
      "Checking.\n<function=find_book>\n<parameter=title>\n1984\n</parameter>\n</function>\n</tool_call>",
      "1984",
    ],
  ])("%s", async (_, text, title) => {
    const episode = await play((await openAi(text, "Yes.")).model);
    expect(episode).toMatchObject({
      steps: 2,
      calls: [{ outcome: "ok", recovered: true }],
      ran: [["find_book", { title }]],
    });
  });

  test("9. a call inside the reasoning is not run, and is a labelled failure", async () => {
    const reasoning = 'Look it up. <tool_call>{"name":"list_shelves","arguments":{}}</tool_call>';
    const message = { content: "", reasoning_content: reasoning, tool_calls: [] };
    const episode = await play(
      (await openAi(ok({ choices: [{ message, finish_reason: "stop" }] }))).model,
      WANTS_NO_CALL,
    );
    expect(episode).toMatchObject({ solved: false, ran: [] });
    expect(episode.transcript[2]).toMatchObject({ fault: "call_in_reasoning", reasoning });
  });

  test("10. a swallowed reply costs its tokens, and is not restraint", async () => {
    const swallowed = {
      message: { content: "" },
      done: true,
      done_reason: "stop",
      prompt_eval_count: 180,
      eval_count: 33,
    };
    const episode = await play((await ollama(ok(swallowed))).model, WANTS_NO_CALL);
    expect(episode).toMatchObject({ solved: false, tokens: { total: 213, output: 33 } });
    expect(episode.transcript[2]).toMatchObject({ fault: "empty" });
  });

  test.each([
    [
      "Ollama",
      () => ollama(failing(500, `error parsing tool call: raw='{"title":"Emma"}]', err=invalid character`), "No."),
    ],
    [
      "llama-server",
      () =>
        openAi(
          failing(500, { message: "The model produced output that does not match the expected peg-gemma4 format" }),
          "No.",
        ),
    ],
  ])("11. a 500 from %s for the model's mistake is a malformed call, and is not retried", async (_, open) => {
    const { model, server } = await open();
    const expected = { solved: false, steps: 2, calls: [{ outcome: "malformed" }], tokens: { totalEstimated: true } };
    expect(await play(model)).toMatchObject(expected);
    expect(server.requests).toHaveLength(2);
  });

  test("12. a broken call is not restraint, though a plain reply is", async () => {
    const broken = await play(
      (await openAi("<tool_call>find_book title=Emma</tool_call>", "No.")).model,
      WANTS_NO_CALL,
    );
    expect(broken).toMatchObject({ solved: false, calls: [{ outcome: "malformed" }] });
    expect((await play((await openAi("No.")).model, WANTS_NO_CALL)).solved).toBe(true);
  });
});

describe("arguments", () => {
  test("13. empty ones are {}, checked as usual and replayed as {}", async () => {
    const calls = TOOLS.map(({ name }) => ({ name, arguments: "" }));
    const { model, server } = await openAi({ calls }, "Yes.");
    expect((await play(model)).calls.map(({ outcome }) => outcome)).toEqual(["invalid_arguments", "ok"]);
    expect(server.requests[1]?.messages[2]?.tool_calls?.map((call) => call.function.arguments)).toEqual(["{}", "{}"]);
  });

  test("14. a quoted number stays a string, and is the wrong type", async () => {
    const args = { title: "Emma", limit: "2" };
    const episode = await play((await ollama({ calls: [{ ...EMMA, arguments: args }] }, "Yes.")).model);
    expect(episode.calls).toMatchObject([{ tool: "find_book", arguments: args, outcome: "invalid_arguments" }]);
  });

  const CUT = { name: "find_book", arguments: '{"title":"Em' };

  test("15. a cut call that is labelled complete is the output limit, and is not run", async () => {
    const choices = [{ message: { tool_calls: [{ id: "c1", function: CUT }] }, finish_reason: "tool_calls" }];
    const { model } = await onOpenAi(() => ok({ choices, usage: { completion_tokens: 16 } }), { maxOutputTokens: 16 });
    expect(await play(model)).toMatchObject({ ending: "output_limit", solved: false, ran: [] });
  });

  test("16. broken ones stay in the transcript, and go back as {} with an error", async () => {
    const { model, server } = await openAi({ calls: [CUT] }, { calls: [EMMA] }, "Yes.");
    const episode = await play(model);
    expect(episode.calls.map(({ outcome }) => outcome)).toEqual(["malformed", "ok"]);
    expect(episode.transcript[2]).toMatchObject({ calls: [{ malformed: { raw: expect.stringContaining('"Em') } }] });
    const [, , call, result] = server.requests[1]?.messages ?? [];
    expect(call?.tool_calls?.[0]?.function.arguments).toBe("{}");
    expect(result).toMatchObject({ tool_call_id: call?.tool_calls?.[0]?.id, content: expect.stringMatching(/^Error/) });
  });
});

describe("counts, time and repeatability", () => {
  test("17. a missing count is unknown, and the total is marked as an estimate", async () => {
    const { model } = await ollama(ok({ message: { content: "Two copies." }, done: true, eval_count: 4 }));
    const { tokens, transcript } = await play(model);
    expect(transcript[2]).toMatchObject({ usage: { prompt: undefined, output: 4 } });
    expect(tokens.totalEstimated).toBe(true);
    expect(tokens.total).toBeGreaterThan(20);
  });

  test.each([
    ok({ message: { role: "assistant", content: "<pad><pad><pad><pad>" }, done: false }),
    failing(500, "prediction aborted, token repeat limit reached"),
  ])("18. a reply that never finished is degenerate, and is not retried: $status", async (reply) => {
    const { model, server } = await ollama(reply);
    const episode = await play(model, WANTS_NO_CALL);
    expect(episode).toMatchObject({ solved: false, tokens: { totalEstimated: true } });
    expect(episode.transcript[2]).toMatchObject({ fault: "degenerate" });
    expect(server.requests).toHaveLength(1);
  });

  test.each([
    ["Ollama", () => onOllama(QWEN, () => ({ fail: "hang" }), { timeoutMs: 500 })],
    ["an OpenAI server", () => onOpenAi(() => ({ fail: "hang" }), { timeoutMs: 500 })],
  ])("19. %s that stays silent meets our timeout, not that of Node's fetch, and is hung up on", async (_, open) => {
    const fetching = vi.spyOn(globalThis, "fetch");
    const { model, server } = await open();
    expect(await play(model)).toMatchObject({ ending: "error", error: expect.stringContaining("timed out") });
    await vi.waitFor(() => expect(server.hanging()).toBe(0));
    expect(fetching).not.toHaveBeenCalled();
    fetching.mockRestore();
  });

  test("20. one seed may give two answers: both are kept, with what identifies the model", async () => {
    const other = { ...EMMA, arguments: { title: "Emma", limit: 1 } };
    const { model, server } = await onOllama(
      QWEN,
      inTurn({ calls: [EMMA] }, { calls: [other] }),
      {},
      { version: "0.32.1" },
    );
    const replies = [await model.complete(ask()), await model.complete(ask())];
    expect(replies.map(({ calls }) => calls[0])).toMatchObject([EMMA, other]);
    expect(server.requests.map(({ options }) => options?.seed)).toEqual([7, 7]);
    expect(model.identity).toMatchObject({ digest: expect.stringMatching(/^[\da-f]{64}$/), serverVersion: "0.32.1" });
  });
});
