import { describe, expect, test } from "vitest";
import { parseCalls } from "../../src/model/calls/parse.js";
import { splitReasoning } from "../../src/model/calls/reasoning.js";
import type { JsonObject } from "../../src/tools/mcp/types.js";
import { after, ask, onOpenAi, TOOLS } from "./support.js";

const OFFERED = new Map(TOOLS.map((tool) => [tool.name, tool]));
const attemptsOf = (text: string, offered = OFFERED) => parseCalls(splitReasoning(text).text, offered).attempts;
const replyTo = async (text: string) => (await onOpenAi(() => text, { calls: "native" })).model.complete(ask());

// The title looks like a number, so a form without types has to ask the schema.
const CALL = { name: "find_book", arguments: { title: "1984", limit: 2 } };
const ARGS = JSON.stringify(CALL.arguments);
const WHOLE = JSON.stringify(CALL);
const pairs = (write: (key: string, value: string) => string) => write("title", "1984") + write("limit", "2");
const invoke = (prefix: string, attribute = (_key: string) => "") =>
  `<${prefix}invoke name="find_book">\n${pairs(
    (key, value) => `<${prefix}parameter name="${key}"${attribute(key)}>${value}</${prefix}parameter>\n`,
  )}</${prefix}invoke>`;
const dsml = (prefix: string) => invoke(prefix, (key) => ` string="${key === "title"}"`);
const keyValues = (gap = "", prefix = "") =>
  pairs(
    (key, value) =>
      `${gap}<${prefix}arg_key>${key}</${prefix}arg_key>${gap}<${prefix}arg_value>${value}</${prefix}arg_value>`,
  );
const THOUGHT = "<|channel|>analysis<|message|>Not list_shelves().<|end|><|start|>assistant";
const deepSeek = (body: string) =>
  `<｜tool▁calls▁begin｜><｜tool▁call▁begin｜>${body}<｜tool▁call▁end｜><｜tool▁calls▁end｜>`;
const M3 = "]<]minimax[>[";

const FORMS = {
  "gpt-oss": `${THOUGHT}<|channel|>commentary to=functions.find_book <|constrain|>json<|message|>${ARGS}<|call|>`,
  "gpt-oss, addressed in the role": `${THOUGHT} to=functions.find_book<|channel|>commentary json<|message|>${ARGS}`,
  "gpt-oss, on the analysis channel": `<|channel|>analysis to=functions.find_book<|message|>${ARGS}<|call|>`,
  "gpt-oss, after a preamble": `<|channel|>commentary<|message|>Looking.<|end|><|start|>assistant<|channel|>commentary to=functions.find_book<|message|>${ARGS}`,
  "gpt-oss without its tokens": `analysisLook it up.assistantcommentary to=functions.find_book json${ARGS}`,
  "gpt-oss without its tokens or spaces": `analysisLook.assistant to=functions.find_bookcommentaryjson${ARGS}`,
  "DeepSeek V3": deepSeek(`function<｜tool▁sep｜>find_book\n\`\`\`json\n${ARGS}\n\`\`\``),
  "DeepSeek V3 without its tokens": `functionfind_book\n\`\`\`json\n${ARGS}\n\`\`\``,
  "DeepSeek V3.1": deepSeek(`find_book<｜tool▁sep｜>${ARGS}`),
  "DeepSeek V3.2": `<｜DSML｜function_calls>\n${dsml("｜DSML｜")}\n</｜DSML｜function_calls>`,
  "DeepSeek V4": `<｜DSML｜tool_calls>\n${dsml("｜DSML｜")}\n</｜DSML｜tool_calls>`,
  "DeepSeek V4, with spaces": `<｜DSML｜ calls>\n${dsml("｜DSML｜ ")}\n</｜DSML｜ calls>`,
  "DeepSeek V4 without its tokens": `<tool_calls>\n${dsml("")}\n</tool_calls>`,
  "GLM-4": `find_book\n${ARGS}`,
  "GLM-4.5": `<tool_call>find_book${keyValues("\n")}\n</tool_call>`,
  "GLM-4.7": `<tool_call>find_book${keyValues()}</tool_call>`,
  Hunyuan: `<tool_calls>\n<tool_call>find_book<tool_sep>${keyValues("\n")}\n</tool_call>\n</tool_calls>`,
  LongCat: `<longcat_tool_call>find_book${keyValues("\n", "longcat_")}\n</longcat_tool_call>`,
  "Kimi K2": `<|tool_calls_section_begin|><|tool_call_begin|>functions.find_book:0<|tool_call_argument_begin|>${ARGS}<|tool_call_end|><|tool_calls_section_end|>`,
  "Kimi K2 without its tokens": `functions.find_book:0${ARGS}`,
  "Kimi K3": `<|open|>tools<|sep|><|open|>call tool="find_book" index="1"<|sep|><|open|>argument key="title" type="string"<|sep|>1984<|close|>argument<|sep|><|open|>argument key="limit" type="number"<|sep|>2<|close|>argument<|sep|><|close|>call<|sep|><|close|>tools<|sep|>`,
  "MiniMax M2": `<minimax:tool_call>\n${invoke("")}\n</minimax:tool_call>`,
  "MiniMax M3": `${M3}<tool_call>\n${M3}<invoke name="find_book">${pairs((key, value) => `${M3}<${key}>${value}${M3}</${key}>`)}${M3}</invoke>\n${M3}</tool_call>`,
  "Step 3": `<｜tool_calls_begin｜><｜tool_call_begin｜>function<｜tool_sep｜>${invoke("steptml:")}<｜tool_call_end｜><｜tool_calls_end｜>`,
  Glimmer: ` to=self<|message|>Look.<|eom|><|start|>assistant to=find_book<|message|><atem:function_calls>\n${invoke("atem:")}\n</atem:function_calls>`,
  Seed: `<seed:think>Hm.</seed:think><seed:tool_call>\n<function=find_book>\n${pairs((key, value) => `<parameter=${key}>${value}</parameter>\n`)}</function>\n</seed:tool_call>`,
  MiniCPM: `<function name="find_book">${pairs((key, value) => `<param name="${key}">${value}</param>`)}</function>`,
  "Mistral, with an id": `[TOOL_CALLS]find_book[CALL_ID]a1b2c3d4e[ARGS]${ARGS}`,
  "Mistral without [ARGS]": `[TOOL_CALLS]find_book${ARGS}`,
  "Mistral without its tokens": `find_book${ARGS}`,
  "Command R": `<|START_THINKING|>Hm.<|END_THINKING|><|START_ACTION|>[{"tool_call_id":"0","tool_name":"find_book","parameters":${ARGS}}]<|END_ACTION|>`,
  Apertus: `<|tools_prefix|>[{"find_book":${ARGS}}]<|tools_suffix|>`,
  Functionary: `>>>find_book\n${ARGS}`,
  Inkling: `<|content_thinking|>Hm.<|end_message|><|message_model|>find_book<|content_invoke_tool_json|>${WHOLE.replace("arguments", "args")}<|end_message|>`,
  "a name in the tag": `<tool_call name="find_book">${ARGS}</tool_call>`,
  Granite: `<|tool_call|>[${WHOLE}]`,
  GigaChat: `<|message_sep|>\n\nfunction call<|role_sep|>\n${WHOLE}`,
  InternLM: `<|action_start|><|plugin|>${WHOLE.replace("arguments", "parameters")}<|action_end|>`,
  LFM2: '<|tool_call_start|>[find_book(title="1984", limit=2)]<|tool_call_end|>',
  "Llama 4": '<|python_start|>[find_book(title="1984", limit=2)]<|python_end|>',
  "OLMo 3": '<function_calls>find_book(title="1984", limit=2)</function_calls>',
  Nemotron: `<TOOLCALL>[${WHOLE}]</TOOLCALL>`,
  "Phi-4": `functools[${WHOLE}]`,
  Solar: `<|tool_calls|><|tool_call:begin|>a1<|tool_call:name|>find_book<|tool_call:args|>${ARGS}<|tool_call:end|>`,
  "Gemma without its tokens": "call:find_book{title:1984,limit:2}",
};

describe("a family's own form, which a server left in the text", () => {
  test.each(Object.entries(FORMS))("%s is one recovered call", async (_, text) => {
    expect((await replyTo(text)).calls).toEqual([{ ...CALL, id: expect.any(String), recovered: true }]);
  });

  test.each(Object.entries(FORMS))("%s is never an answer, nor another call, when it is cut short", (_, text) => {
    const cut = text.slice(0, text.indexOf("1984") + 2);
    expect(attemptsOf(cut).map(({ malformed }) => malformed !== undefined)).toEqual([true]);
  });

  test.each([
    "<tool_call>list_shelves</tool_call>",
    '<｜DSML｜invoke name="list_shelves">\n</｜DSML｜invoke>',
    "<|channel|>commentary to=functions.list_shelves<|message|>{}<|call|>",
    "<function=list_shelves>\n</function>",
  ])("%s needs no arguments", (text) => {
    expect(attemptsOf(text)).toEqual([{ name: "list_shelves", arguments: {} }]);
  });

  test("an invented name is kept as written", () => {
    for (const form of ["gpt-oss", "DeepSeek V3.1", "DeepSeek V4", "GLM-4.7", "Kimi K2"] as const) {
      const names = attemptsOf(FORMS[form].replace("find_book", "find_books")).map(({ name }) => name);
      expect(names).toEqual(["find_books"]);
    }
  });

  test.each([
    ["<function=find a book></function>", "find a book"],
    ['<function="find_book"></function>', "find_book"],
    ["<tool_call>3d_view</tool_call>", "3d_view"],
  ])("%s names %s", (text, name) => {
    expect(attemptsOf(text)).toEqual([{ name, arguments: {} }]);
  });

  test("a header that a server took for part of the name is not", async () => {
    const { model } = await onOpenAi(() => ({ calls: [{ ...CALL, name: "find_book<|channel|>commentary" }] }));
    expect((await model.complete(ask())).calls).toMatchObject([CALL]);
  });

  test("where the form states a type, the model's wrong choice stands", () => {
    const [call] = attemptsOf(invoke("｜DSML｜", () => ' string="true"'));
    expect(call?.arguments).toEqual({ title: "1984", limit: "2" });
  });

  test("no markup goes back in a native history", async () => {
    for (const [family, text] of Object.entries(FORMS)) {
      const { model, server } = await onOpenAi(() => text, { calls: "native" });
      await model.complete(after(await model.complete(ask())));
      expect([family, server.requests[1]?.messages[2]?.content || ""]).toEqual([
        family,
        text.includes("Looking.") ? "Looking." : "",
      ]);
    }
  });

  test.each([
    "<|fn_begin|>find_book<|fn_args|>title: Emma<|fn_end|>",
    "<use_mcp_tool>\n<server_name>library</server_name>\n<tool_name>find_book</tool_name>\n</use_mcp_tool>",
    "<find_book>\n<title>Emma</title>\n</find_book>",
    '<find_book title="Emma"/>',
    "✿FUNCTION✿: find_book\n✿ARGS✿: title=Emma",
    "[CALL] find_book title=Emma [/CALL]",
    '[Calling tool: find_book({"title":"Emma"})]',
    "<<call>>find_book|title=Emma<</call>>",
    "⟦tool⟧find_book⟦args⟧title=Emma⟦/tool⟧",
    '{"recipient_name":"functions.find_book","parameters":{"title":"Emma"}}',
    '{"type":"tool_use","name":"find_book","input":{"title":"Emma"}}',
    "Action: find_book\nAction Input: Emma",
  ])("an unknown form is malformed: %j", (text) => {
    expect(attemptsOf(text)).toMatchObject([{ name: "find_book", malformed: expect.any(Object) }]);
  });

  test.each([
    "I have <b>find_book</b> and <code>list_shelves</code>, but need neither.",
    "The tools are find_book and list_shelves.",
    "Use <find_book> for that.",
    "| tool | use |\n|---|---|\n| find_book | titles |",
    "finalScore is 3, and analysisId is 7.",
    "Write to=ann@example.com about find_book.",
    "[INFO] find_book was not needed.",
    "Hermes models wrap a call in `<tool_call>` and `</tool_call>`.",
    "<|channel|>final<|message|>find_book is not needed.<|return|>",
  ])("talk of tools is an answer: %j", (text) => {
    expect(attemptsOf(text)).toEqual([]);
  });
});

describe("reasoning left in the text", () => {
  test.each([
    "<|channel|>analysis<|message|>@<|end|><|start|>assistant<|channel|>final<|message|>Oslo.",
    "<|start|>assistant<|channel|>analysis<|message|>@<|end|><|start|>assistant<|channel|>final<|message|>Oslo.<|return|>",
    "@<|end|><|start|>assistant<|channel|>final<|message|>Oslo.",
    "<|channel|>analysis<|message|>@<|channel|>final<|message|>Oslo.",
    "<|channel|>commentary<|message|>@<|end|><|start|>assistant<|channel|>final<|message|>Oslo.",
    "analysis@assistantfinalOslo.",
    " to=self<|message|>@<|eom|><|start|>assistant to=user<|message|>Oslo.<|eot|>",
    "<seed:think>@</seed:think>Oslo.",
    "<mm:think>@</mm:think>Oslo.",
    "<thinking>@</thinking>\nOslo.",
    "<thought>@</thought>Oslo.",
    "<reasoning>@</reasoning>Oslo.",
    "<THINK>@</THINK>Oslo.",
    "◁think▷@◁/think▷Oslo.",
    "<think>@</think>\n<answer>\nOslo.\n</answer>",
    "<think>@</think><response>Oslo.</response>",
    '@ It is 5" long.</think>Oslo.',
    "<|START_THINKING|>@<|END_THINKING|><|START_RESPONSE|>Oslo.<|END_RESPONSE|>",
    "<|inner_prefix|>@<|inner_suffix|>Oslo.",
    "<|begin_of_thought|>@<|end_of_thought|><|begin_of_solution|>Oslo.<|end_of_solution|>",
    "<|think|>@<|end|><|begin|>assistant<|content|>Oslo.",
    "<|content_thinking|>@<|end_message|><|message_model|><|content_text|>Oslo.<|end_message|>",
    "<unused94>thought\n@<unused95>Oslo.",
    "Here is my thought process: @ Here is my response: Oslo.",
    "Here are my reasoning steps:\n@\n[BEGIN FINAL RESPONSE]\nOslo.\n[END FINAL RESPONSE]",
    "@<|close|>think<|sep|><|open|>response<|sep|>Oslo.<|close|>response<|sep|>",
  ])("is no part of the answer in %j", async (form) => {
    const reply = await replyTo(form.replace("@", "Bergen or Oslo?"));
    expect(reply).toMatchObject({ text: "Oslo.", reasoning: expect.stringContaining("Bergen or Oslo?"), calls: [] });
  });

  test("with no answer after it, the reply is empty", async () => {
    expect(await replyTo("<|channel|>analysis<|message|>Bergen.<|end|>")).toMatchObject({ text: "", fault: "empty" });
  });

  test.each(["Put it in a `<thinking>` tag.", '{"tag": "<|channel|>"}', "finalScore is 3"])(
    "%j is left whole",
    (text) => expect(splitReasoning(text)).toEqual({ text, reasoning: "" }),
  );
});

describe("in a form without types, the schema chooses", () => {
  const $defs = { Year: { type: "string", enum: ["2024", "2025"] }, Loop: { $ref: "#/$defs/Loop" } };
  const year = { $ref: "#/$defs/Year" };
  const orNull = (type: string) => ({ anyOf: [{ type }, { type: "null" }] });
  const read = (inputSchema: JsonObject, given: Record<string, string>) => {
    const offered = new Map([["f", { name: "f", inputSchema: { type: "object", $defs, ...inputSchema } }]]);
    const each = (write: (key: string, text: string) => string) =>
      Object.entries(given)
        .map(([key, text]) => write(key, text))
        .join("");
    const [qwen, glm] = [
      `<function=f>\n${each((key, text) => `<parameter=${key}>\n${text}\n</parameter>\n`)}</function>`,
      `<tool_call>f${each((key, text) => `<arg_key>${key}</arg_key><arg_value>${text}</arg_value>`)}</tool_call>`,
    ].map((text) => attemptsOf(text, offered)[0]?.arguments);
    expect(glm).toEqual(qwen);
    return qwen;
  };

  test.each<[JsonObject, string, unknown]>([
    [year, "2025", "2025"],
    [year, "2031", "2031"],
    [{ allOf: [year] }, "2025", "2025"],
    [{ anyOf: [{ oneOf: [year] }, { type: "null" }] }, "2025", "2025"],
    [{ enum: ["1", "2"] }, "2", "2"],
    [{ const: "true" }, "true", "true"],
    [{ anyOf: [{ const: "auto" }, { type: "integer" }] }, "5", 5],
    [{ not: { type: "string" } }, "5", 5],
    [{ $ref: "#/$defs/Loop" }, "Emma", "Emma"],
    [{ type: "integer" }, "2.5", 2.5],
    [{ type: "integer" }, "two", "two"],
    [{ type: "boolean" }, "False", false],
    [{ type: "array" }, "['a', None]", ["a", null]],
    [{ type: "string" }, '{"a": 1}', '{"a": 1}'],
    [orNull("integer"), "None", null],
    [{ type: ["array", "null"] }, "None", null],
    [{ type: "integer", nullable: true }, "None", null],
    [{ anyOf: [year, { type: "null" }] }, "None", null],
    [orNull("string"), "None", "None"],
    [{ type: "integer" }, "None", "None"],
  ])("%j reads %s", (schema, text, value) => {
    expect(read({ properties: { x: schema } }, { x: text })).toEqual({ x: value });
  });

  test.each<JsonObject>([
    { allOf: [{ properties: { x: year } }] },
    { $ref: "#/definitions/Input", definitions: { Input: { properties: { x: year } } } },
    { additionalProperties: year },
    { patternProperties: { "^x": year } },
  ])("wherever the parameter is declared: %j", (schema) => {
    expect(read(schema, { x: "2025" })).toEqual({ x: "2025" });
  });

  test("at every depth, where arguments are nested elements", () => {
    const element = (key: string, ...inner: string[]) => `${M3}<${key}>${inner.join("")}${M3}</${key}>`;
    const row = { properties: { year, copies: { type: "integer" } } };
    const properties = { rows: { type: "array", items: row }, tags: orNull("array") };
    const rows = element("rows", element("item", element("year", "2025"), element("copies", "3")));
    const offered = new Map([["f", { name: "f", inputSchema: { type: "object", $defs, properties } }]]);
    expect(attemptsOf(`${M3}<invoke name="f">${rows}${element("tags")}${M3}</invoke>`, offered)).toEqual([
      { name: "f", arguments: { rows: [{ year: "2025", copies: 3 }], tags: [] } },
    ]);
  });

  test("by another argument, in a union", () => {
    const by = (kind: string, type: string) => ({ properties: { kind: { const: kind }, x: { type } } });
    const schema = { oneOf: [by("code", "string"), by("count", "integer")] };
    expect(["code", "count"].map((kind) => read(schema, { kind, x: "7" })?.x)).toEqual(["7", 7]);
  });
});

describe("a prompted reply ends with its first call", () => {
  const NEXT = '{"name":"list_shelves","arguments":{}}';
  const tagged = (call: string) => `<tool_call>\n${call}\n</tool_call>`;
  const fenced = (call: string) => `\`\`\`json\n${call}\n\`\`\``;

  test.each([
    [`${WHOLE}\n${NEXT}`, WHOLE, undefined],
    [`${WHOLE}\nResult from find_book:\n3 copies`, WHOLE, undefined],
    [`First:\n${fenced(WHOLE)}\nThen:\n${fenced(NEXT)}`, `First:\n${fenced(WHOLE)}`, true],
    [`${tagged(WHOLE)}\n${tagged(NEXT)}`, tagged(WHOLE), true],
  ])("%j", async (text, kept, recovered) => {
    const { model, server } = await onOpenAi(() => text, { calls: "prompted" });
    const reply = await model.complete(ask());
    expect(reply.calls).toEqual([{ ...CALL, id: expect.any(String), recovered }]);
    await model.complete(after(reply));
    expect(server.requests[1]?.messages[2]?.content).toBe(kept);
  });

  test("also where the server took the calls out of the text", async () => {
    const { model } = await onOpenAi(() => ({ calls: [CALL, { name: "list_shelves" }] }), { calls: "prompted" });
    expect(await model.complete(ask())).toMatchObject({ text: WHOLE, calls: [CALL] });
  });

  test("so the output limit counts only if it cut that call", async () => {
    const stop = async (text: string) =>
      (await (await onOpenAi(() => ({ text, finish: "length" }), { calls: "prompted" })).model.complete(ask())).stop;
    expect(await stop(`${WHOLE}\n${NEXT.slice(0, 20)}`)).toBe("done");
    expect(await stop(WHOLE.slice(0, 40))).toBe("output_limit");
  });

  test("but a native one keeps them all", async () => {
    expect((await replyTo(`${WHOLE}\n${NEXT}`)).calls).toHaveLength(2);
  });
});
