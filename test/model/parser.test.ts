import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseExactJson } from "../../src/base/json.js";
import { parseCalls } from "../../src/model/calls/parse.js";
import { splitReasoning } from "../../src/model/calls/reasoning.js";
import { after, ask, onOpenAi, TOOLS } from "./support.js";

const OFFERED = new Map(TOOLS.map((tool) => [tool.name, tool]));
const parse = (text: string) => parseCalls(splitReasoning(text).text, OFFERED);
const EMMA = { name: "find_book", arguments: { title: "Emma" } };
const SHELVES = { name: "list_shelves", arguments: {} };
const TWO_EMMAS = { name: "find_book", arguments: { title: "Emma", limit: 2 } };
const JSON_CALL = JSON.stringify(EMMA);
const WITH_PARAMETERS = JSON_CALL.replace("arguments", "parameters");

describe("the twelve text forms", () => {
  const forms: [string, string, unknown[]][] = [
    [
      "Gemma 3 tool_code",
      "Let me look.\n```tool_code\nprint(find_book(title='Emma', in_stock=True))\n```",
      [{ name: "find_book", arguments: { title: "Emma", in_stock: true } }],
    ],
    ["Pythonic list", '[find_book(title="Emma"), list_shelves()]', [EMMA, SHELVES]],
    ["fenced JSON", `\`\`\`json\n${WITH_PARAMETERS}\n\`\`\``, [EMMA]],
    ["Hermes", `<tool_call>\n${JSON_CALL}\n</tool_call>`, [EMMA]],
    [
      "Qwen3-Coder XML",
      "<tool_call>\n<function=find_book>\n<parameter=title>\nEmma\n</parameter>\n<parameter=limit>\n2\n</parameter>\n</function>\n</tool_call>",
      [TWO_EMMAS],
    ],
    ["Llama 3", `<|python_tag|>${WITH_PARAMETERS}`, [EMMA]],
    ["older Mistral", `[TOOL_CALLS][${JSON_CALL}]`, [EMMA]],
    ["newer Mistral", '[TOOL_CALLS]find_book[ARGS]{"title":"Emma"}', [EMMA]],
    [
      "FunctionGemma",
      "<start_function_call>call:find_book{title:<escape>Emma<escape>,limit:2}<end_function_call>",
      [TWO_EMMAS],
    ],
    ["Gemma 4", '<|tool_call>call:find_book{title:<|"|>Emma<|"|>,limit:2}<tool_call|>', [TWO_EMMAS]],
    ["LM Studio", `[TOOL_REQUEST]${JSON_CALL}[END_TOOL_REQUEST]`, [EMMA]],
    ["thinking first", `<think>Not list_shelves().</think>\n<tool_call>${JSON_CALL}</tool_call>`, [EMMA]],
  ];

  test.each(forms)("%s is read and marked as recovered", async (_, text, expected) => {
    for (const calls of ["native", "prompted"] as const) {
      const { model } = await onOpenAi(() => text, { calls });
      const reply = await model.complete(ask());
      expect(reply.calls).toEqual(
        expected
          .slice(0, calls === "native" ? undefined : 1)
          .map((call) => ({ ...(call as object), id: expect.any(String), recovered: true })),
      );
    }
  });

  test("the form that a prompt asks for is recovered only in native mode", async () => {
    const recovered = async (calls: "native" | "prompted") =>
      (await (await onOpenAi(() => JSON_CALL, { calls })).model.complete(ask())).calls[0]?.recovered;
    expect([await recovered("native"), await recovered("prompted")]).toEqual([true, undefined]);
  });

  test("a recovered call is in a native history once", async () => {
    const { model, server } = await onOpenAi(() => `Let me look.\n\`\`\`json\n${JSON_CALL}\n\`\`\``);
    await model.complete(after(await model.complete(ask())));
    expect(server.requests[1]?.messages[2]).toMatchObject({
      content: "Let me look.",
      tool_calls: [{ function: { name: "find_book", arguments: '{"title":"Emma"}' } }],
    });
  });
});

test.each<[string, unknown[]]>([
  [`{${JSON_CALL}}`, [EMMA]],
  [`{${JSON_CALL}`, [EMMA]],
  [`${JSON_CALL}}`, [EMMA]],
  [`<tool_call>\n{${JSON_CALL}}\n</tool_call>`, [EMMA]],
  [`${JSON_CALL}, ${JSON.stringify(SHELVES)}`, [EMMA, SHELVES]],
  [`${JSON_CALL}\n${JSON.stringify(SHELVES)}`, [EMMA, SHELVES]],
  [`I'll call ${JSON_CALL} and see.`, [EMMA]],
  [`I'll use {braces} and "quotes. ${JSON_CALL}`, [EMMA]],
  [JSON_CALL.replace("arguments", "args"), [EMMA]],
  [JSON.stringify({ name: "find_book", arguments: '{"title":"Emma"}' }), [EMMA]],
  [JSON.stringify({ tool_calls: [{ type: "function", function: EMMA }] }), [EMMA]],
  [JSON.stringify({ arguments: EMMA.arguments, name: "find_book" }), [EMMA]],
  ['{"name":"list_shelves"}', [SHELVES]],
  ["call:find_book{title:Emma,limit:2}", [TWO_EMMAS]],
  ['<function=find_book>{"title":"Emma"}</function>', [EMMA]],
  ['[TOOL_CALLS]find_book[ARGS]{"title":"Emma"}[TOOL_CALLS]list_shelves[ARGS]{}', [EMMA, SHELVES]],
  ["```python\nfind_book(title='Emma')\nlist_shelves()\n```", [EMMA, SHELVES]],
  [`Maybe list_shelves()?</think>${JSON_CALL}`, [EMMA]],
  [`[THINK]list_shelves()[/THINK]${JSON_CALL}`, [EMMA]],
  [`<|channel>thought\nlist_shelves()\n<channel|>${JSON_CALL}`, [EMMA]],
  ['{"name":"Find_Book_v2","arguments":{"Title":"2"}}', [{ name: "Find_Book_v2", arguments: { Title: "2" } }]],
  ["find_book(title='a </think> b')", [{ name: "find_book", arguments: { title: "a </think> b" } }]],
])("finds the calls in %j", (text, expected) => {
  expect(parse(text).attempts).toEqual(expected);
});

test.each([
  "Two copies are in stock.",
  '{"name": "Emma", "copies": 2}',
  '{"cause": "disk_full", "server": "db-1"}',
  "I could use find_book(title) for that, but there is no need.",
  "list_shelves() would not help here.",
  "find_book(title) looks a book up.",
  'I asked find_book {"title":"Emma"} earlier.',
  "```js\nconsole.log(1)\n```",
  "The set {a, b} has two members [see f(x)].",
  `<think>${JSON_CALL}</think>No.`,
  `<think>${JSON_CALL}`,
])("finds no call in %j", (text) => {
  expect(parse(text).attempts).toEqual([]);
});

test.each([
  ["<tool_call>find_book title=Emma</tool_call>", ""],
  ["<tool_call>", ""],
  ['{"name":"find_book","arguments":{"title":"Em', "find_book"],
  ['{"name":"find_book","arguments":{"title":"Emma",}}', "find_book"],
  ['{"name":"find_book","arguments":{"title": <title>}}', "find_book"],
  ['{"name":"find_book","arguments":{"limit": 1 + 1}}', "find_book"],
  ['{"name":"find_book","arguments":{"limit": 1 // one\n}}', "find_book"],
  ["{'name':'find_book','arguments':{'title':'Emma'}}", "find_book"],
  ['{"name":"find_book","arguments":["Emma"]}', "find_book"],
  ['{"name":"find_book","title":"Emma"}', "find_book"],
  ['{"find_book":{"title":"Emma"}}', "find_book"],
  ['find_book {"title":"Emma"}', "find_book"],
  ['Thought: look.\nAction: find_book\nAction Input: {"title":"Emma"}', "find_book"],
  ['find_book({"title":"Emma"})', "find_book"],
  ['find_book("Emma")', "find_book"],
  ["find_book(title=open('x').read())", "find_book"],
  ["<function=find_book><parameter=title>Em", "find_book"],
  [`{"name":"find_book","arguments":{"title":${"[".repeat(100)}${"]".repeat(100)}}}`, "find_book"],
])("%j is one malformed attempt, and is not mended", (text, name) => {
  expect(parse(text).attempts).toEqual([
    { name, arguments: {}, malformed: { raw: expect.any(String), reason: expect.any(String) } },
  ]);
});

test("a key named __proto__ stays a key", () => {
  const [call] = parse('{"name":"find_book","arguments":{"__proto__":{"x":1}}}').attempts;
  expect(Object.keys(call?.arguments ?? {})).toEqual(["__proto__"]);
});

const PIECES = [
  ..."{}[]()\"',:=\\\n <>a1".split(""),
  ...["```", "```tool_code", "<tool_call>", "</tool_call>", "<think>", "</think>", "[TOOL_CALLS]", "[ARGS]"],
  ...["call:", "find_book", "find_book(", "<function=a>", "<parameter=a>", "</parameter>", "<escape>", '"""'],
  ...[
    '{"name":',
    '"arguments":',
    '"find_book"',
    '{"a":',
    "\\U00011111",
    "\\u",
    "\ud800",
    "call:a{",
    "a=",
    "='",
    "<think>='",
    "[a(",
  ],
  ...["<|start|>", "assistant", "<|channel|>", "analysis", "final", "<|message|>", "<|end|>", " to=functions.", "json"],
  ...[
    '<｜DSML｜invoke name="a">',
    '<｜DSML｜parameter name="a">',
    "</｜DSML｜parameter>",
    "<｜tool▁sep｜>",
    "</function>",
  ],
  ...["<arg_key>a</arg_key>", "<arg_value>", "</arg_value>", "]<]minimax[>[", '<invoke name="a">', "<a>", "</a>"],
  ...["Here is my thought process:", "<answer>", "Action: ", "functions.a:0", "99999999999999999", "`", ':"'],
];
const soup = (maxLength: number) =>
  fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength, size: "max" }).map((parts) => parts.join(""));

describe("fuzzing", () => {
  test("it never throws, and what it finds can be stored", () => {
    fc.assert(
      fc.property(fc.oneof(soup(40), fc.string({ unit: "binary" })), (text) => {
        for (const attempt of parse(text).attempts) {
          expect(attempt.name !== "" || attempt.malformed !== undefined).toBe(true);
          expect(JSON.parse(JSON.stringify(attempt.arguments))).toBeTypeOf("object");
        }
      }),
      { seed: 1, numRuns: 5000 },
    );
  });

  test("no wrapping changes a name or an argument", () => {
    const name = fc.stringMatching(/^[A-Za-z_][\w.-]{0,20}$/);
    const args = fc.dictionary(fc.oneof(fc.string(), soup(3)), fc.oneof(fc.jsonValue({ maxDepth: 3 }), soup(8)));
    const wrap = fc.constantFrom("@", "Sure.\n```json\n@\n```", "<tool_call>@</tool_call>", "{@}", "[TOOL_CALLS][@]");
    fc.assert(
      fc.property(name, args, wrap, (name, args, wrap) => {
        const json = JSON.stringify({ name, arguments: args });
        expect(parse(wrap.replace("@", () => json)).attempts).toEqual([parseExactJson(json)]);
      }),
      { seed: 2, numRuns: 1500 },
    );
  });

  test("an integer of any length comes back digit for digit, in every form", () => {
    const digits = fc.stringMatching(/^-?[1-9]\d{0,400}$/, { size: "max" });
    const short = fc.bigInt({ min: 2n ** 53n - 9n, max: 2n ** 64n }).map(String);
    const form = fc.constantFrom(
      '{"name":"find_book","arguments":{"limit":@}}',
      '{"name":"find_book","arguments":"{\\"limit\\":@}"}',
      "find_book(limit=@)",
      "call:find_book{limit:@}",
      '[TOOL_CALLS]find_book[ARGS]{"limit":@}',
      '<|channel|>commentary to=functions.find_book<|message|>{"limit":@}<|call|>',
      "<function=find_book><parameter=limit>\n@\n</parameter></function>",
      '<｜DSML｜invoke name="find_book"><｜DSML｜parameter name="limit" string="false">@</｜DSML｜parameter></｜DSML｜invoke>',
      "<tool_call>find_book<arg_key>limit</arg_key><arg_value>@</arg_value></tool_call>",
    );
    fc.assert(
      fc.property(fc.oneof(digits, short), form, (digits, form) => {
        const [call] = parse(form.replace("@", digits)).attempts;
        expect(JSON.stringify(call)).toBe(`{"name":"find_book","arguments":{"limit":${digits}}}`);
      }),
      { seed: 4, numRuns: 1000 },
    );
  });

  const units = [...PIECES, ...fc.sample(soup(5), { seed: 3, numRuns: 120 })];
  const repeated = (unit: string, length: number) => `${unit.repeat(length / unit.length)}.`;

  /** How many characters the searches pass over while `work` runs. Every use of a pattern goes through `exec`. */
  function charactersSearched(work: () => void) {
    const { exec } = RegExp.prototype;
    const { indexOf } = String.prototype;
    let count = 0;
    RegExp.prototype.exec = function (text) {
      const from = this.global || this.sticky ? this.lastIndex : 0;
      const match = exec.call(this, text);
      const anchored = this.sticky || this.source.startsWith("^");
      count += 1 + (match ? match.index + match[0].length - from : anchored ? 0 : text.length - from);
      return match;
    };
    String.prototype.indexOf = function (sought, from = 0) {
      const index = indexOf.call(this, sought, from);
      count += 1 + (index < 0 ? this.length : index) - from;
      return index;
    };
    try {
      work();
    } finally {
      RegExp.prototype.exec = exec;
      String.prototype.indexOf = indexOf;
    }
    return count;
  }

  test("the characters that it searches grow in step with the text", () => {
    const growth = (read: (text: string) => unknown, unit: string) =>
      charactersSearched(() => read(repeated(unit, 8000))) / charactersSearched(() => read(repeated(unit, 2000)));
    const quadratic = (text: string) => [...text].map((_, at) => text.indexOf("}", at));
    expect(growth(quadratic, "{")).toBeGreaterThan(15);
    expect(units.filter((unit) => growth(parse, unit) > 5)).toEqual([]);
  });

  // What a pattern does inside one search cannot be counted, so this compares processor time with itself.
  test("no pattern backtracks", () => {
    const cpu = (text: string) => {
      const start = process.cpuUsage();
      parse(text);
      const { user, system } = process.cpuUsage(start);
      return user + system;
    };
    const cost = (unit: string, length: number, tries: number) =>
      Math.min(...Array.from({ length: tries }, () => cpu(repeated(unit, length))));
    // Sixteen times the text costs a quadratic parser 256 times as much. Only a suspect is measured with care.
    const grows = (unit: string, tries: number) => cost(unit, 64_000, tries) > 60 * cost(unit, 4000, 2) + 10_000;
    expect(units.filter((unit) => grows(unit, 1) && grows(unit, 4))).toEqual([]);
  });
});
