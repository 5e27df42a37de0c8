import { describe, expect, test } from "vitest";
import { parseCalls } from "../../src/model/calls/parse.js";
import { splitReasoning } from "../../src/model/calls/reasoning.js";
import { kindOf } from "../../src/model/http/failures.js";
import { failureFrom } from "../../src/model/http/transport.js";
import { replyFrom } from "../../src/model/openai/messages.js";

// Many real tools are named by a plain word.
const inputSchema = { type: "object", properties: { code: { type: "string" } } };
const OFFERED = new Map(["get_parcel", "search", "add"].map((name) => [name, { name, inputSchema }]));
const attemptsOf = (text: string) => parseCalls(splitReasoning(text).text, OFFERED).attempts;
const ARGS = '{"code":"K7"}';
const WHOLE = `{"name":"@","arguments":${ARGS}}`;

describe.each(["get_parcel", "search"])("a try at %s", (name) => {
  test.each([
    '```tool_code\nprint(default_api.@(code="K7"))\n```',
    '<|python_tag|>@.call(code="K7")',
    "call:default_api:@{code:<ctrl46>K7<ctrl46>}",
    '<xai:function_call name="@">\n<parameter name="code">K7</parameter>\n</xai:function_call>',
    '<function_call name="@"><argument name="code">K7</argument></function_call>',
    '< | DSML | tool_calls>\n< | DSML | invoke name="@">\n< | DSML | parameter name="code" string="true">K7</ | DSML | parameter>\n</ | DSML | invoke>\n</ | DSML | tool_calls>',
    `{"functionCall":{"name":"@","args":${ARGS}}}`,
    `{"method":"tools/call","params":${WHOLE}}`,
    `{"thought":"Look it up.","calls":[${WHOLE}]}`,
    `For example: ${WHOLE}`,
    `I will use <tool_call> ${WHOLE} </tool_call>`,
    `${WHOLE}<|im_end|>`,
  ])("is a call in %j", (form) => {
    expect(attemptsOf(form.replace("@", name))).toEqual([{ name, arguments: { code: "K7" } }]);
  });

  test.each([
    "<name>@\n</parameter>\n<parameter=code>\nK7\n</parameter>\n</function>",
    `<function=@(${ARGS})</function>`,
    `<function=@ ${ARGS} </function>`,
    `<function/@>${ARGS}</function>`,
    "```yaml\nname: @\narguments:\n  code: K7\n```",
    `Tool: @\nArguments: ${ARGS}`,
    `**Action:** @\n**Action Input:** ${ARGS}`,
    "Action: @[K7]",
    'TOOL_CALL: @(code="K7")',
    "Call: @(code='K7')<bot_end>",
    "[CALL] @ code=K7 [/CALL]",
    "<@>\n<code>K7</code>\n</@>",
    `{"toolUse":{"name":"@","input":${ARGS}}}`,
    `{"function_name":"@","params":${ARGS}}`,
    '{"command":"@","code":"K7"}',
    '{"name":"@","code":"K7"}',
    `{"@":${ARGS}}`,
    JSON.stringify(WHOLE).slice(1, -1),
    "@(code)",
  ])("is malformed, and no answer, in %j", (form) => {
    expect(attemptsOf(form.replaceAll("@", name))).toMatchObject([{ name, malformed: expect.any(Object) }]);
  });
});

test.each([
  "Action: none needed. You can search the depot's page yourself.",
  "Action: Restart the server, then add a disk.",
  "[ACTION] add the label and ship it.",
  "The module has two functions. You can add more later.",
  "The functions.md file explains get_parcel.",
  "<Tooltip>search</Tooltip>",
  "Use <search>…</search> in HTML.",
  "<function search at 0x7f> is what was printed.",
  "Tool: get_parcel\nResult: Oslo",
  'Calling get_parcel(code="K7") gave Oslo.',
  "The signature is:\nget_parcel(code: string)",
  "get_parcel(code) - finds a parcel\nsearch(code) - searches",
  "I have one tool:\n`get_parcel(code)`",
  "See [get_parcel(code)](https://example.com).",
  "```python\ndef add(a, b):\n    return a + b\n\nresult = add(a=1, b=2)\n```",
  'The parcel: {"name": "search", "depot": "Oslo"}',
  '{"action":"add","status":"done"}',
  '{"search":{"hits":3}}',
  '{"code":"K7","status":"search"}',
  "The pattern is add{2,3}.",
  "Please call:support{at}example.com",
  "Open https://example.com/?to=functions.php",
  `You could send, for example, ${WHOLE.replace("@", "get_parcel")} but there is no need.`,
  `I called \`${WHOLE.replace("@", "get_parcel")}\`. It is in Oslo.`,
  "Hermes uses <tool_call> tags for calls.",
  "Use `<tool_call>...</tool_call>` tags.",
  "Qwen wraps its reasoning in <think> tags. The answer is Oslo.",
  "Models end thinking with </think> and then answer.",
  "The token <|start|> opens a turn.",
  "```xml\n<reasoning>It was scanned.</reasoning>\n<depot>Oslo</depot>\n```",
  "<analysis>It was scanned.</analysis>\n<depot>Oslo</depot>",
  "The note says: <thought>ship it</thought>",
  "The field is named assistantfinal in the log.",
])("%j is an answer, and stays whole", (text) => {
  expect([attemptsOf(text), splitReasoning(text).text]).toEqual([[], text]);
});

test.each([
  "<Thought>@</Thought>\n<Output>Oslo.</Output>",
  '<details type="reasoning" done="true"><summary>Thought</summary>@</details>Oslo.',
  "<scratchpad>@</scratchpad>\nOslo.",
  "<|thinking|>@<|/thinking|>Oslo.",
  "<|think|>@<|/think|>Oslo.",
  "<think>@</thinking>Oslo.",
  "<think>\n\n</think>@</think>Oslo.",
  "<think>@</think>Oslo.</think>",
  "<think>@</think><|begin_of_box|>Oslo.<|end_of_box|>",
  "<think>@</think>\n<final>Oslo.</final>",
  "<think>@</think>Oslo.<|im_end|>",
  "```\n@</think>Oslo.",
])("the answer in %j is Oslo", (form) => {
  const reasoning = expect.stringContaining("Bergen?");
  expect(splitReasoning(form.replace("@", "Bergen?"))).toEqual({ text: "Oslo.", reasoning });
});

describe("a completion", () => {
  const read = (message: object) => replyFrom({ choices: [{ message, finish_reason: "stop" }] });
  const answer = { type: "text", text: "Oslo." };

  test.each([
    { content: [{ type: "reasoning", text: "Bergen?" }, answer] },
    { content: [{ type: "thinking", thinking: [{ type: "text", text: "Bergen?" }] }, answer] },
    { content: "Oslo.", reasoning_content: "", reasoning: "Bergen?" },
  ])("keeps its reasoning apart in %j", (message) => {
    expect(read(message)).toMatchObject({ text: "Oslo.", reasoning: "Bergen?" });
  });

  test("may hold its call in the older field", () => {
    const call = { name: "get_parcel", arguments: ARGS };
    expect(read({ content: null, function_call: call })).toMatchObject({ calls: [call], replay: undefined });
    expect(read({ content: "Oslo.", function_call: null }).calls).toEqual([]);
  });

  const ended = (finish_reason: string, native_finish_reason?: string) =>
    replyFrom({ choices: [{ message: { content: "" }, finish_reason, native_finish_reason }] });

  test.each(["error", "stop"])("with a call that failed behind a gateway's %s is the model's mistake", (finish) => {
    expect(ended(finish, "MALFORMED_FUNCTION_CALL").mistake?.kind).toBe("malformed_call");
  });

  test.each(["SAFETY", "content_filter: PROHIBITED_CONTENT"])("that %s stopped is not the model's", (finish) => {
    expect(() => ended(finish)).toThrow(expect.objectContaining({ detail: "a content filter stopped the reply" }));
  });

  test("that has no choice shows the server's reason", () => {
    const body = { choices: null, base_resp: { status_code: 2013, status_msg: "context window exceeds limit" } };
    expect(() => replyFrom(body)).toThrow(expect.objectContaining({ detail: "context window exceeds limit" }));
  });
});

describe("an overflow", () => {
  const isOverflow = (status: number, error: unknown) => kindOf(failureFrom(status, { error })) === "overflow";
  const SAID = "maximum context length is 4096";

  test.each([
    "tokens in request more than max tokens allowed",
    "invalid params, context window exceeds limit",
    "Prompt exceeds max length",
    "Total tokens of image and text exceed max message tokens.",
    "Request body too large for small-model. Max size: 8000 tokens.",
    "Input exceeds the maximum allowed length of 8192 tokens",
    "max_tokens must be at least 1, got -912.",
    "Cannot truncate prompt with n_keep (5000) >= n_ctx (4096)",
    "Prompt has 5000 tokens, but the configured context size is 4096 tokens",
    "input length and `max_tokens` exceed context limit: 3900 + 512 > 4096",
    "Your prompt exceeds the context window. A larger quota has larger ones.",
    "输入长度超过模型最大上下文长度",
    { message: "Bad request", code: "prompt_too_long" },
    { message: "Upstream failed", data: { error: { message: SAID } } },
    { message: "Failed", extra_fields: { raw_response: { error: SAID } } },
    { message: "Bad Request", provider_error_message: SAID },
    { message: "Bad Request", reason: SAID },
  ])("is told in %j", (error) => expect(isOverflow(400, error)).toBe(true));

  test.each([
    [400, "max_tokens: 9000 exceeds the output token limit of 8192"],
    [400, "max_tokens=9000 cannot be greater than max_model_len=4096"],
    [400, "You have exceeded your monthly token limit"],
    [400, "Too many tokens per second"],
    [400, "Your query is too long running and was cancelled"],
    [402, "Prompt tokens limit exceeded: 9000 > 5000"],
    [403, "You exceeded your token limit"],
    [500, "CUDA out of memory. Try a smaller maximum context length"],
    [500, "The model exceeds available memory with context length 32768"],
    [503, "Too many tokens in the queue"],
    [504, "The prompt is too long to process in time"],
  ])("is not charged to the design for %i %j", (status, error) => expect(isOverflow(status, error)).toBe(false));
});
