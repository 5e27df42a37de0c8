import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { faultOf, fitsAnotherTool } from "../../../src/author/tasks/generate/filters.js";
import { generateTasks } from "../../../src/author/tasks/generate/generate.js";
import { matchersIn } from "../../../src/author/tasks/mentions.js";
import { wrongKey } from "../../../src/episode/score/match.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeOpenAi } from "../../support/fake-openai.js";
import { SNAPSHOT, TOOLS, writtenIn } from "./support.js";

let count = 0;
const newWord = () => `zz${[...String(count++)].map((digit) => "bcdfghjklm"[digit]).join("")}`;

/** Stands in for a writer: fills a schema with new values, and repeats them in a sentence that is new too. */
function scriptedReply(messages, schema) {
  const fill = ({ type, properties }) => {
    if (type === "object")
      return Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, fill(each)]));
    return type === "integer" ? count++ : `V-${count++}`;
  };
  if (schema) return JSON.stringify(fill(schema));
  if (messages[0].includes("question")) return `Why is ${newWord()} so?`;
  const values = messages.at(-1).match(/V-\d+|\b\d+\b/g) ?? [];
  return `Please ${newWord()} ${values.join(" and ")}.`;
}

function writer(reply = scriptedReply) {
  const seen = [];
  const complete = async ({ messages, answerSchema, signal }) => {
    signal?.throwIfAborted();
    const texts = messages.map(({ text }) => text);
    seen.push(texts.join("\n"));
    return { text: reply(texts, answerSchema), calls: [], stop: "done", usage: {} };
  };
  return { seen, identity: { name: "scripted" }, complete };
}

const generate = (folder, options = {}) =>
  generateTasks({ tools: TOOLS, model: writer(), output: join(folder, "tasks.yaml"), ...options });
const forTool = (tasks, name) => tasks.filter((task) => task.expect.calls[0]?.tool === name);

test("the command covers every tool, adds 15% to 20% without a call, and shows no description", async () => {
  const server = await fakeOpenAi(({ messages, response_format }) =>
    scriptedReply(
      messages.map(({ content }) => content),
      response_format?.json_schema.schema,
    ),
  );
  const cwd = writeFiles(tempFolder(), SNAPSHOT);
  const args = [
    "tasks",
    "generate",
    "library.json",
    "--model",
    "openai:fake",
    "--base-url",
    server.url,
    "--output",
    "tasks.yaml",
  ];
  expect(await tooltrial(args, { cwd })).toMatchObject({ code: 0, stdout: expect.stringContaining("wrote 15 tasks") });
  await server.close();

  const tasks = writtenIn(cwd);
  for (const { name, description } of TOOLS) {
    expect(forTool(tasks, name)).toHaveLength(3);
    expect(JSON.stringify(server.requests)).not.toContain(description);
  }
  expect(forTool(tasks, undefined).map(({ name }) => name)).toEqual([
    "needs-no-tool",
    expect.stringMatching(/lacks-value$/),
    "needs-no-tool-2",
  ]);
  expect(forTool(tasks, "list_loans").map((task) => task.paraphrase_of)).toEqual([
    undefined,
    "list-loans",
    "list-loans",
  ]);
  expect(forTool(tasks, "find_book").some((task) => "limit" in task.expect.calls[0].arguments)).toBe(true);
  expect(tasks.every((task) => task.written_by.includes("fake"))).toBe(true);
  const { stdout } = await tooltrial(["tasks", "check", "tasks.yaml", "--toolset", "library.json"], { cwd });
  expect(stdout).toContain("Tools covered: 4 of 4");
});

test.each([
  [
    "a list",
    "# Mine\n- name: mine\n  prompt:   Renew 007\n  expect: {calls: [{tool: renew_loan, arguments: {loan_id: 007}}]}\n",
    "- name: todo\n  placeholder: true\n  prompt: x\n  expect:\n    calls: [{tool: find_book}]\n",
  ],
  [
    "documents",
    "name: mine\nprompt: Renew 007\nexpect: {calls: [{tool: renew_loan}]}\n",
    "---\nname: todo\nplaceholder: true\nprompt: x\nexpect: {calls: [{tool: find_book}]}\n",
  ],
  [
    "a flow list",
    "[{name: mine, prompt: Renew 007, expect: {calls: [{tool: renew_loan}]}},",
    " {name: todo, placeholder: true, prompt: x, expect: {calls: [{tool: find_book}]}}]",
  ],
])(
  "in %s, a second run keeps what is typed, replaces placeholders and fills only the gaps",
  async (_, own, placeholder) => {
    const folder = writeFiles(tempFolder(), { "tasks.yaml": own + placeholder });
    expect(await generate(folder)).toMatchObject({ kept: 1, added: 14, placeholdersReplaced: 1, gaps: [] });
    const text = readFileSync(join(folder, "tasks.yaml"), "utf8");
    expect(text.startsWith(own)).toBe(true);
    expect(writtenIn(folder).filter((task) => task.placeholder)).toEqual([]);

    const model = writer();
    await generate(folder, { model, tools: TOOLS.map((tool) => ({ ...tool, description: "Reworded." })) });
    expect(model.seen).toEqual([]);
    expect(readFileSync(join(folder, "tasks.yaml"), "utf8")).toBe(text);
  },
);

test("a deprecated tool's successor is right too, and an undeclared argument is not expected", async () => {
  const folder = tempFolder();
  const old = { name: "borrowed", description: "Deprecated: use list_loans.", inputSchema: { type: "object" } };
  const loose = { name: "pay_fine", inputSchema: { type: "object", properties: {}, required: ["card"] } };
  const model = writer((texts, schema) => (schema ? '{"card":"V-1"}' : scriptedReply(texts)));
  await generate(folder, { tools: [old, TOOLS[2], loose], model, perTool: 1 });
  expect(
    writtenIn(folder)
      .slice(0, 3)
      .map((task) => task.expect),
  ).toEqual([
    { first: ["borrowed", "list_loans"], max_calls: 3 },
    { calls: [{ tool: "list_loans" }], max_calls: 3 },
    { calls: [{ tool: "pay_fine" }], max_calls: 3 },
  ]);
});

test("a tool whose arguments are all optional is given one in every request", async () => {
  const folder = tempFolder();
  await generate(folder, { tools: [{ ...TOOLS[0], inputSchema: { ...TOOLS[0].inputSchema, required: [] } }] });
  const given = forTool(writtenIn(folder), "find_book").map((task) => Object.keys(task.expect.calls[0].arguments));
  expect(given).toEqual([["title"], ["limit"], ["title"]]);
});

test("a required argument that has a default need not be mentioned", async () => {
  const folder = tempFolder();
  const inputSchema = {
    type: "object",
    properties: { id: { type: "string" }, days: { type: "integer", default: 7 } },
    required: ["id", "days"],
  };
  await generate(folder, { tools: [{ name: "hold", inputSchema }] });
  expect(Object.keys(writtenIn(folder)[0].expect.calls[0].arguments)).toEqual(["id"]);
});

test("the words of a tool's name are no quotation of its description", () => {
  const tool = { name: "send_letter", description: "Send a letter to any reader." };
  const fault = (request) => faultOf(request, {}, { tool, tools: [tool], prompts: [] });
  expect([fault("Send a letter to Ada"), fault("Send a letter to any of them")]).toEqual([
    undefined,
    "quoted the description",
  ]);
});

test("an interruption loses nothing", async () => {
  const folder = tempFolder();
  const stop = new AbortController();
  await expect(
    generate(folder, { signal: stop.signal, onDraft: ({ done }) => done === 4 && stop.abort() }),
  ).rejects.toThrow();
  const before = writtenIn(folder);
  expect(await generate(folder)).toMatchObject({ kept: 4, added: 11 });
  expect(writtenIn(folder).slice(0, 4)).toEqual(before);
});

test("a writer that writes nothing usable leaves named gaps, and the placeholder", async () => {
  const own = "- { name: todo, placeholder: true, prompt: x, expect: { calls: [{ tool: renew_loan }] } }\n";
  const folder = writeFiles(tempFolder(), { "tasks.yaml": own });
  const model = writer((_, schema) => (schema ? '{"loan_id":"example"}' : "Please renew example."));
  expect(await generate(folder, { model, tools: [TOOLS[1]] })).toMatchObject({
    added: 0,
    gaps: [{ tool: "renew_loan", missing: 3 }],
    dropped: { "had a filler for a value": 15 },
  });
  expect(readFileSync(join(folder, "tasks.yaml"), "utf8")).toBe(own);
});

test("a file that holds no tasks is never overwritten", async () => {
  const folder = writeFiles(tempFolder(), { "tasks.yaml": "server: { command: x }\n" });
  await expect(generate(folder)).rejects.toThrow("tasks.yaml");
  expect(readFileSync(join(folder, "tasks.yaml"), "utf8")).toBe("server: { command: x }\n");
});

test.each([
  ["Give me longer with L-7.", undefined],
  ["I need longer with L-7.", undefined],
  ["Use renew_loan on L-7.", "named a tool"],
  ["Please renew loan L-7.", "named a tool"],
  ["Keep L-7 by three more weeks.", "quoted the description"],
  ['Extend it. Use loan_id "L-7".', "dictated an argument"],
  ["I renewed L-7.", "was no request"],
  ["How do I keep L-7?", "was no request"],
  ["Could you extend L-7 for me?", "repeated another"],
])("the filters on: %s", (request, fault) => {
  expect(faultOf(request, { loan_id: "L-7" }, { tool: TOOLS[1], tools: TOOLS, prompts: ["Please extend L-7."] })).toBe(
    fault,
  );
});

test("a request must say what sets its tool apart from one with a shorter name", () => {
  const tools = [{ name: "list_loans_with_fines" }, { name: "list_loans" }];
  const fits = (request, index) => fitsAnotherTool(request, {}, { tool: tools[index], tools });
  expect([fits("What have I out?", 0), fits("What fines have I?", 0)]).toEqual([true, false]);
  expect([fits("What have I out?", 1), fits("What fines have I?", 1)]).toEqual([false, true]);
});

test("a server's prefix does not make two tools alike", () => {
  const tools = ["lib_renew", "lib_loan", "lib_find"].map((name) => ({ name }));
  expect(fitsAnotherTool("Extend my loan", {}, { tool: tools[0], tools })).toBe(false);
});

test.each([
  ["Open /srv/a.txt.", "/srv/a.txt", { equals: "/srv/a.txt" }],
  ["Open /srv/a.txt.bak", "/srv/a.txt", "lost"],
  ["The last five", 5, { equals: 5 }],
  ["The last 15", 5, "lost"],
  ["The time in New York", "America/New_York", { equals: "America/New_York" }],
  ['Note "sales are up"', "sales are up", { equals: "sales are up" }],
  ["Note that sales are going up", "sales are up", undefined],
  ["Note something", "sales are up", "lost"],
  ["Add Ada, a person", [{ name: "Ada", type: "person" }], { some: { has: { name: { equals: "Ada" } } } }],
  ["Add Ada", [{ name: "Ada", type: "person" }], { some: { has: { name: { equals: "Ada" } } } }],
  ["Add someone", [{ name: "Ada", type: "person" }], "lost"],
  ["Use the reading room", "reading-room", undefined],
  ["Add Ada", ["Ada", "Bob"], "lost"],
])("only what a request pins down is expected: %s", (request, value, matcher) => {
  const matchers = matchersIn(request, { value });
  expect(matchers === undefined ? "lost" : matchers.value).toEqual(matcher);
  expect(wrongKey(matchers ?? {}, { value })).toBeUndefined();
});
