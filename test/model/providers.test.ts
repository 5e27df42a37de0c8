// Hosted providers, gateways and strict servers, as their users have reported them. All are scripted here.
import { afterEach, describe, expect, test, vi } from "vitest";
import { tempFolder } from "../support/cli.js";
import { type ChatBody, type FakeReply, fakeOpenAi } from "../support/fake-openai.js";
import { loopback, type Raw } from "../support/loopback.js";
import { play, WANTS_NO_CALL } from "./episodes.js";
import { after, ask, closedLater, inTurn, modelAt, OPENING, onOpenAi } from "./support.js";

const EMMA = { name: "find_book", arguments: { title: "Emma" } };
const failing = (status: number, message: string): Raw => ({ status, body: { error: { message } } });
const completion = (content: unknown, finish_reason: unknown, usage?: object): Raw => ({
  status: 200,
  body: { choices: [{ message: { content }, finish_reason }], usage },
});
const rolesOf = (request?: ChatBody) => request?.messages.map(({ role }) => role).join(" ") ?? "";
const strict = (refuse: (request: ChatBody) => Raw | undefined | false, changes = {}, ...replies: FakeReply[]) =>
  onOpenAi(inTurn(...replies, "Yes."), changes, { refuse: (request) => refuse(request) || undefined });
afterEach(() => vi.unstubAllEnvs());

describe("tokens", () => {
  const thought = (reasoning_tokens: number) => ({ completion_tokens_details: { reasoning_tokens } });
  test.each<[object, number, number]>([
    [{ completion_tokens: 10, total_tokens: 410 }, 100, 310],
    [{ completion_tokens: 10, total_tokens: 410, ...thought(300) }, 100, 310],
    [{ completion_tokens: 10, total_tokens: 110, ...thought(300) }, 100, 310],
    [{ completion_tokens: 310, total_tokens: 410, ...thought(300) }, 100, 310],
    [{ total_tokens: 410 }, 100, 310],
    [{ completion_tokens: 10, total_tokens: 410, cache_read_input_tokens: 300 }, 400, 10],
    [{ completion_tokens: 10, total_tokens: 1010 }, 100, 910],
  ])("with 100 in the prompt, %j is %i in and %i out, and no output limit", async (usage, prompt, output) => {
    const { model } = await onOpenAi(() => completion("Yes.", "stop", { prompt_tokens: 100, ...usage }));
    const tokens = { total: prompt + output, output, totalEstimated: false };
    expect(await play(model, WANTS_NO_CALL)).toMatchObject({ solved: true, ending: "answered", tokens });
  });
});

describe("a 200 with nothing in it", () => {
  test.each<Raw>([
    completion(null, null, { prompt_tokens: 90, completion_tokens: 0 }),
    completion("\n", ""),
    { status: 200, body: { choices: [] } },
    { status: 200, body: "" },
  ])("%j is asked for again, and not cached", async (hollow) => {
    const { model, server } = await onOpenAi(inTurn<FakeReply>(hollow, "Yes."), { cache: true });
    expect([(await model.complete(ask())).text, (await model.complete(ask())).text]).toEqual(["Yes.", "Yes."]);
    expect(server.requests).toHaveLength(2);
  });

  test.each([completion("", null, { completion_tokens: 3 }), completion("", "stop", { completion_tokens: 0 })])(
    "%j cost tokens or finished, so it is the model's",
    async (empty) => {
      const { model } = await onOpenAi(inTurn<FakeReply>(empty, "Yes."));
      expect((await model.complete(ask())).fault).toBe("empty");
    },
  );
});

describe("failures", () => {
  const endingAfter = async (failure: Raw) =>
    (await play((await onOpenAi(inTurn<FakeReply>({ calls: [EMMA] }, failure, "Yes."))).model)).ending;

  test.each([
    "The input (5210 tokens) is longer than the model's context length (4096 tokens).",
    "The number of tokens to keep from the initial prompt is greater than the context length",
    "prompt is too long: 5210 tokens > 4096 maximum",
    "The input token count (5210) exceeds the maximum number of tokens allowed (4096).",
    "This model's maximum prompt length is 4096 but the request contains 5210 tokens.",
    "Please reduce the length of the messages or completion.",
    "The decoder prompt (length 5210) is longer than the maximum model length of 4096.",
    "Input validation error: `inputs` tokens + `max_new_tokens` must be <= 4096.",
    "Input is too long for requested model.",
    "Your request exceeded model token limit: 4096",
    "Range of input length should be [1, 4096]",
    "Requested tokens (5210) exceed context window of 4096",
  ])("%j is an overflow", async (message) => {
    expect(await endingAfter(failing(400, message))).toBe("context_overflow");
  });

  test.each([
    [500, "Context size has been exceeded."],
    [500, "context deadline exceeded"],
    [500, "input does not fit: the KV cache is full, and the context size is shared"],
    [429, "Too many tokens, slow down."],
  ])("%i %j is none, and is retried", async (status, message) => {
    expect(await endingAfter(failing(status, message))).toBe("answered");
  });

  test.each([
    "max_tokens is too large: 9000. This model supports at most 4096 completion tokens.",
    "Request too large on tokens per minute (TPM): please reduce the length of the messages.",
  ])("%j is none either", async (message) => {
    expect((await play((await onOpenAi(() => failing(400, message))).model)).ending).toBe("error");
  });

  describe.each<[string, (inner: object) => Raw]>([
    [
      "in metadata",
      (error) => ({
        status: 400,
        body: {
          error: { message: "Provider returned error", code: 400, metadata: { raw: JSON.stringify({ error }) } },
        },
      }),
    ],
    ["in the text", (error) => failing(400, `Upstream failed - ${JSON.stringify([{ error }])}`)],
    ["in a 200", (error) => ({ status: 200, body: { error: { message: "Failed", code: 400, innererror: error } } })],
  ])("wrapped %s", (_, wrap) => {
    test.each([
      [{ message: "This model's maximum context length is 4096 tokens." }, "context_overflow"],
      [{ message: "Overloaded", code: 503 }, "answered"],
    ])("%j ends as %s", async (inner, ending) => {
      expect(await endingAfter(wrap(inner))).toBe(ending);
    });

    test("the model's mistake is scored, and any other cause is shown", async () => {
      const replies = [{ message: "Bad call", code: "tool_use_failed" }, { message: "Region is closed" }].map(wrap);
      const episode = await play((await onOpenAi(inTurn(...replies))).model);
      expect(episode).toMatchObject({
        calls: [{ outcome: "malformed" }],
        error: expect.stringContaining(": Region is closed."),
      });
    });
  });
});

describe("the shape of a conversation", () => {
  const hasEmptyTurn = ({ messages }: ChatBody) =>
    messages.some(({ role, content, tool_calls }) => role === "assistant" && !content && !tool_calls);
  const EMPTY_TURN = [
    { role: "assistant" as const, text: "", calls: [] },
    { role: "user" as const, text: "Go on." },
  ];

  test.each(["native", "prompted"])("an empty turn is left out where it is refused: %s", async (calls) => {
    const refusal = failing(400, "Assistant message must have either content or tool_calls, but not none.");
    const { model, server } = await strict((request) => hasEmptyTurn(request) && refusal, { calls });
    const reply = await model.complete(ask({ messages: [...OPENING, ...EMPTY_TURN] }));
    expect(reply).toMatchObject({ text: "Yes.", adaptations: ["no_empty_turns"] });
    expect(server.requests[0]?.messages.slice(1)).toEqual([{ role: "user", content: "Is Emma in stock?\n\nGo on." }]);
  });

  test.each([
    failing(400, "Unexpected role 'user' after role 'tool'"),
    failing(500, "Jinja Exception: conversation roles must alternate except for tool calls and results"),
  ])("a turn goes between a result and the user, also where an empty one stood: %j", async (order) => {
    const refuse = (request: ChatBody) =>
      hasEmptyTurn(request) ? failing(400, "Empty content") : rolesOf(request).includes("tool user") && order;
    const { model, server, warnings } = await strict(refuse, {}, { calls: [EMMA] });
    const { messages } = after(await model.complete(ask()));
    const reply = await model.complete(ask({ messages: [...messages, ...EMPTY_TURN] }));
    expect(reply.adaptations).toEqual(["no_empty_turns", "turn_after_results"]);
    expect([rolesOf(server.requests[1]), warnings.length]).toEqual(["system user assistant tool assistant user", 2]);
  });

  test("empty texts beside a call, and in a result", async () => {
    const refuse = ({ messages }: ChatBody) =>
      messages.some(({ content }) => content === "") && failing(400, "text content blocks must be non-empty");
    const { model } = await strict(refuse, {}, { calls: [EMMA] });
    expect((await model.complete(after(await model.complete(ask()), ""))).adaptations).toEqual(["no_empty_results"]);
  });

  test.each([
    ["prompted", { status: 400, body: [{ error: { code: 400, message: "Developer instruction is not enabled" } }] }],
    ["native", failing(500, "System role not supported")],
    ["constrained", failing(400, "Conversation roles must alternate user/assistant")],
  ])("with %s calls, a system text that is refused heads the user's", async (calls, refusal) => {
    let refused = 0;
    const refuse = (request: ChatBody) => rolesOf(request).includes("system") && ++refused > 0 && refusal;
    const { model, server, warnings } = await strict(refuse, { calls, cache: true });
    const replies = [await model.complete(ask()), await model.complete(ask({ seed: 8 })), await model.complete(ask())];
    expect(replies.map(({ adaptations }) => adaptations)).toEqual(Array(3).fill(["system_in_user"]));
    expect(server.requests[1]?.messages).toEqual([
      { role: "user", content: expect.stringMatching(/^Help the reader\..*\n\nIs Emma in stock\?$/s) },
    ]);
    expect([refused, warnings]).toEqual([2, [expect.stringContaining("takes no system message")]]);
  });

  test("a refusal that does not come again changes nothing", async () => {
    const { model } = await onOpenAi(inTurn<FakeReply>(failing(400, "Bad message"), "Yes."));
    expect(await model.complete(ask())).not.toHaveProperty("adaptations");
  });

  test("a change that did not help is not kept", async () => {
    const { model, server, warnings } = await strict(({ seed }) => seed === 7 && failing(400, "Bad message"));
    await expect(model.complete(ask())).rejects.toThrow("Bad message");
    await model.complete(ask({ seed: 8 }));
    expect([rolesOf(server.requests[0]), warnings]).toEqual(["system user", []]);
  });
});

describe("fields", () => {
  test.each([
    failing(400, "Function calling is not enabled for models/stub"),
    failing(422, "Nein."),
    failing(404, "No route"),
  ])("tools that are refused in any words mean prompted calls: %j", async (refusal) => {
    const refuse = ({ tools }: ChatBody) => tools && refusal;
    expect((await strict(refuse)).model.identity.callMode).toBe("prompted");
    await expect(strict(refuse, { calls: "native" })).rejects.toThrow("Use --calls prompted");
  });

  test("a server that is busy, or refuses everything, says nothing of tools", async () => {
    const busy = { ...failing(503, "Busy"), headers: { "retry-after": "0" } };
    await expect(strict(({ tools }) => tools && busy)).rejects.toThrow("Busy");
    await expect(strict(() => failing(400, "Nein."))).rejects.toThrow("Nein");
  });

  test("a server that streams by default is told not to", async () => {
    const { model } = await strict(({ stream }) => stream !== false && { status: 200, body: "data: [DONE]\n\n" });
    expect((await model.complete(ask())).text).toBe("Yes.");
  });

  test.each([
    "temperature is deprecated for this model.",
    "`temperature` is not supported for Big 5.",
    "Unsupported parameter: 'temperature' is not supported with the model big-4.7.",
  ])("%j: it is left out", async (message) => {
    const { model, server, warnings } = await strict((request) => "temperature" in request && failing(400, message));
    expect((await model.complete(ask())).adaptations).toEqual(["no_temperature"]);
    expect([server.requests[0]?.reasoning_effort, warnings]).toEqual([
      undefined,
      [expect.stringContaining("no temperature")],
    ]);
  });

  const ONLY_ONE = failing(400, "Unsupported value: 'temperature' does not support 0.7. Only the default (1) is.");

  test("a temperature that needs reasoning off gets it", async () => {
    const { model, server } = await strict((request) => !request.reasoning_effort && ONLY_ONE, { calls: "prompted" });
    expect((await model.complete(ask())).adaptations).toEqual(["no_reasoning"]);
    expect(server.requests).toMatchObject([{ temperature: 0.7, reasoning_effort: "none" }]);
  });

  test("a refused value is the user's to change", async () => {
    const refuse = (request: ChatBody) =>
      request.reasoning_effort ? failing(400, "reasoning_effort cannot be none") : "temperature" in request && ONLY_ONE;
    await expect(strict(refuse)).rejects.toThrow("Only the default (1) is. Pass a --temperature");
  });

  test("a refusal of max_tokens need not name what replaced it", async () => {
    const refusal = failing(400, "Unsupported parameter: max_tokens");
    const { model, server } = await strict((request) => "max_tokens" in request && refusal);
    await model.complete(ask());
    expect(server.requests).toMatchObject([{ max_completion_tokens: 512 }]);
  });

  test("several refusals are met one after another", async () => {
    const unknown = {
      status: 422,
      body: { detail: [{ loc: ["body", "seed"], msg: "Extra inputs are not permitted" }] },
    };
    const refuse = (request: ChatBody) =>
      ("max_tokens" in request && failing(400, "Use 'max_completion_tokens' instead.")) ||
      ("seed" in request && unknown) ||
      (rolesOf(request).includes("system") && failing(400, "No system role"));
    const { model, server } = await strict(refuse, { calls: "prompted" });
    expect((await model.complete(ask())).adaptations).toEqual(["no_seed", "system_in_user"]);
    expect(server.requests).toMatchObject([{ max_completion_tokens: 512 }]);
  });
});

describe("the list of models is a hint", () => {
  const models = ["fakes", "other"];

  test("a name that is not listed is tried, with a warning", async () => {
    const { model, warnings } = await onOpenAi(() => "Yes.", {}, { models });
    expect((await model.complete(ask())).text).toBe("Yes.");
    expect(warnings).toEqual([expect.stringMatching(/does not list "fake".*any name.*Did you mean "fakes"/)]);
  });

  test.each([400, 404])("one that is refused with %i gets the nearest", async (status) => {
    const opening = onOpenAi(() => "", { calls: "prompted" }, { models, refuse: () => failing(status, "Unknown") });
    await expect(opening).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining('mean "fakes"?'),
    });
  });

  test("a key may be good for chat and not for the list", async () => {
    vi.stubEnv("OPENAI_API_KEY", "sk-right");
    const server = await loopback(({ path }) =>
      path === "/v1/chat/completions" ? completion("Yes.", "stop") : failing(401, "Invalid bearer token"),
    );
    const { model, warnings } = await modelAt("openai:fake", closedLater(server).origin, { calls: "prompted" });
    expect([(await model.complete(ask())).text, warnings]).toEqual(["Yes.", []]);
  });

  test("a dry run tries no name", async () => {
    const server = closedLater(await fakeOpenAi(() => "", { models }));
    await modelAt("openai:fake", server.url, { calls: "prompted", dryRun: true, cacheDir: tempFolder() });
    expect(server.probes).toEqual([]);
  });
});
