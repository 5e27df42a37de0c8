import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csvCases } from "../../../src/author/tasks/import/csv.js";
import { importTasks } from "../../../src/author/tasks/import/import.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { SNAPSHOT, writtenIn } from "./support.js";

const lines = (...values) => values.map((value) => JSON.stringify(value)).join("\n");

/** Imports the first of the files. */
async function take(files, { toolset = true } = {}) {
  const folder = writeFiles(tempFolder(), { ...SNAPSHOT, ...files });
  const warnings = [];
  const { cases } = await importTasks([join(folder, Object.keys(files)[0])], {
    toolset: toolset ? join(folder, "library.json") : undefined,
    output: join(folder, "tasks.yaml"),
    toolTimeoutMs: 1000,
    warn: (text) => warnings.push(text),
  });
  const tasks = existsSync(join(folder, "tasks.yaml")) ? writtenIn(folder) : [];
  return { tasks, warnings, fates: cases.map(({ taken, notes }) => [taken, ...notes].join(": ")) };
}

describe("BFCL", () => {
  const parameters = {
    type: "dict",
    required: ["size"],
    properties: {
      size: { type: "float" },
      pot: { type: "dict", properties: { colour: { type: "string", enum: ["red", "blue"] } } },
    },
  };
  const row = (id, content, name = "plant.order") => ({
    id,
    question: [
      [
        { role: "system", content: "You sell plants." },
        { role: "user", content },
      ],
    ],
    function: [{ name, description: "Orders a plant.", parameters }],
  });
  const files = {
    "rows.json": lines(
      row("multiple_1", "A big one."),
      row("irrelevance_1", "Hello."),
      row("multiple_2", "A fern."),
      row("irrelevance_2", "Bye.", "other"),
    ),
    "possible_answer/rows.json": lines({
      id: "multiple_1",
      ground_truth: [{ "plant.order": { size: [2.5, 3], pot: [{ colour: ["red", ""] }] } }],
    }),
  };

  test("allowed values become matchers, and an empty one makes the argument optional", async () => {
    const { tasks, fates } = await take(files, { toolset: false });
    expect(fates).toEqual(["exactly", "exactly", expect.stringContaining("not at all: it has no answer"), "exactly"]);
    expect(tasks[0]).toEqual({
      name: "multiple_1",
      system: "You sell plants.",
      prompt: "A big one.",
      expect: {
        calls: [
          {
            tool: "plant.order",
            arguments: { size: { any_of: [2.5, 3] }, pot: { has: { colour: { equals: "red", optional: true } } } },
          },
        ],
        max_calls: 1,
      },
    });
    expect(tasks[1].expect).toEqual({ calls: [] });
  });

  test("--split writes each list of tools beside tasks that fit it", async () => {
    const cwd = writeFiles(tempFolder(), files);
    expect((await tooltrial(["tasks", "import", "rows.json", "--split", "out"], { cwd })).stdout).toContain(
      "2 snapshots",
    );
    const check = ["tasks", "check", "out/multiple_1.tasks.yaml", "--toolset", "out/multiple_1.snapshot.json"];
    expect((await tooltrial(check, { cwd })).stdout).toContain("2 tasks");
    expect(readFileSync(join(cwd, "out/multiple_1.snapshot.json"), "utf8")).not.toMatch(/dict|float/);
  });

  test("a request that none of its own tools serves says nothing of another tool set", async () => {
    expect((await take(files)).tasks).toEqual([]);
  });
});

describe("promptfoo", () => {
  const config = (tests, top = 'prompts: ["Reader asks: {{ query }}"]') => ({
    "config.yaml": `${top}\ntests:\n${tests.map((assert) => `  - { vars: { query: Dune }, assert: [${assert}] }`).join("\n")}`,
  });

  test("each kind of tool assertion", async () => {
    const { tasks, fates } = await take(
      config([
        `{ type: "trajectory:tool-used", value: "find*" }, { type: "trajectory:tool-args-match", value: { name: find_book, args: { title: "{{query}}" } } }`,
        `{ type: "trajectory:tool-sequence", value: { mode: exact, steps: [list_loans, { name: renew_loan }] } }`,
        `{ type: tool-call-f1, value: "find_book, list_loans" }`,
        `{ type: "not-trajectory:tool-used", value: "re*" }, { type: llm-rubric, value: polite }`,
        `{ type: "trajectory:tool-args-match", value: { name: reserve_room, args: { slot: { hour: 9 } } } }`,
        `{ type: "trajectory:tool-used", value: { name: renew_loan, min: 2 } }, { type: icontains, value: done }`,
        `{ type: javascript, value: "true" }`,
        `{ type: "trajectory:tool-used", value: burn_book }`,
      ]),
    );
    expect(tasks[0].prompt).toBe("Reader asks: Dune");
    expect(tasks.map((task) => task.expect)).toEqual([
      { calls: [{ tool: "find_book", arguments: { title: "Dune" } }] },
      { calls: [{ tool: "list_loans" }, { tool: "renew_loan" }], ordered: true, max_calls: 2 },
      { calls: [{ tool: "find_book" }, { tool: "list_loans" }], never: ["renew_loan", "reserve_room"] },
      { never: ["renew_loan", "reserve_room"] },
      { calls: [{ tool: "reserve_room", arguments: { slot: { has: { hour: 9 } } } }] },
      { calls: [{ tool: "renew_loan" }, { tool: "renew_loan" }], answer: { contains: "done" } },
    ]);
    expect(fates).toEqual([
      ...["exactly", "exactly", "exactly", "approximately: llm-rubric is left out", "exactly", "exactly"],
      "not at all: it has no assertion on tools that a task can hold",
      "not at all: the tool set has no burn_book",
    ]);
  });

  test("prompts, tests and defaults may be in other files, and no code is run", async () => {
    const { tasks, fates } = await take({
      "config.yaml":
        "prompts: [file://chat.json]\ndefaultTest: file://all.yaml\ntests: [file://more.yaml, file://make.js]",
      "chat.json": JSON.stringify([
        { role: "system", content: "Be brief." },
        { role: "user", content: "{{q}}" },
      ]),
      "all.yaml": "assert: [{ type: 'trajectory:tool-used', value: list_loans }]",
      "more.yaml": `- { description: My loans, vars: { q: 'What is "out"?' } }\n- vars: { other: 1 }`,
    });
    expect(tasks).toEqual([
      { name: "my-loans", system: "Be brief.", prompt: 'What is "out"?', expect: { calls: [{ tool: "list_loans" }] } },
    ]);
    expect(fates.slice(1)).toEqual([
      expect.stringContaining("{{q}} is not"),
      expect.stringContaining("make.js is not"),
    ]);
  });
});

test("an MCPJam suite", async () => {
  const asks = { kind: "prompt", prompt: "Is Dune in?" };
  const calledWith = (args) => ({ type: "toolCalledWith", toolName: "find_book", args: { args } });
  const cases = [
    {
      id: "a",
      steps: [asks, { kind: "assert", assertion: { type: "firstToolWas", toolName: "find_book" } }],
      assertions: [calledWith({ title: "Dune" })],
    },
    { id: "b", steps: [asks], isNegativeTest: true },
    { id: "c", steps: [asks], assertions: [calledWith({ title: "string", limit: "many" })] },
    { id: "d", steps: [asks, asks], assertions: [calledWith({})] },
    { id: "e", steps: [asks], disabled: true },
    { id: "f" },
  ];
  const { tasks, fates } = await take({ "suite.json": JSON.stringify({ schemaVersion: "1", cases }) });
  expect(tasks.map((task) => task.expect)).toEqual([
    { first: ["find_book"], calls: [{ tool: "find_book", arguments: { title: "Dune" } }] },
    { calls: [] },
    { calls: [{ tool: "find_book" }] },
  ]);
  expect(fates.map((fate) => fate.split(":")[0])).toEqual([
    "exactly",
    "exactly",
    "approximately",
    ...Array(3).fill("not at all"),
  ]);
});

describe("CSV", () => {
  test("alternatives, arguments, no tool, and rows that cannot be read", async () => {
    const { tasks, fates } = await take({
      "a.csv": [
        "Prompt,Expected tool,Arguments",
        '"Find ""Dune"", please",find_book,"{""title"": ""Dune"", ""limit"": 9007199254740993}"',
        "Renew it,list_loans | renew_loan,",
        "Hello,none,",
        "Well, renew, please,renew_loan,",
      ].join("\r\n"),
    });
    expect(JSON.stringify(tasks.map((task) => [task.prompt, task.expect]))).toBe(
      '[["Find \\"Dune\\", please",{"calls":[{"tool":"find_book","arguments":{"title":"Dune","limit":9007199254740993}}]}],' +
        '["Renew it",{"first":["list_loans","renew_loan"]}],["Hello",{"calls":[]}]]',
    );
    expect(fates.at(-1)).toContain("not at all: it has too many cells");
  });

  test("any prompt survives, with any separator", () => {
    const folder = tempFolder();
    const prompts = fc.array(fc.stringMatching(/^x[a-c",;\t\n ]*x$/), { minLength: 1, maxLength: 4 });
    const survives = fc.property(prompts, fc.constantFrom(",", ";", "\t"), (given, separator) => {
      const rows = given.map((prompt) => `t${separator}"${prompt.replaceAll('"', '""')}"`);
      writeFiles(folder, { "a.csv": [`tool${separator}prompt`, ...rows].join("\n") });
      expect(csvCases(join(folder, "a.csv")).map(({ task }) => task.prompt)).toEqual(given);
    });
    fc.assert(survives, { seed: 1, numRuns: 50 });
  });

  test("a title above the header is passed over, and half a header is no case", async () => {
    const { tasks } = await take({ "a.csv": "Cases, by Monday\n\nprompt;tool\nWell, hello;none" });
    expect(tasks.map(({ prompt }) => prompt)).toEqual(["Well, hello"]);
    await expect(take({ "a.csv": "tool,arguments\nlist_loans," })).rejects.toThrow('needs a column "prompt"');
  });

  test("an open quote names its line", async () => {
    await expect(take({ "a.csv": 'prompt,tool\nHi,none\n"Oh,none' })).rejects.toThrow("a.csv:3: has a quote");
  });
});

describe("logs", () => {
  const found = { calls: [{ tool: "find_book", arguments: { title: "Dune" } }] };
  const args = { title: "Dune", limit: 20 };

  test("OpenAI's messages give a task for each user turn, with only the arguments that it spells out", async () => {
    const call = (id, name, given) => ({
      role: "assistant",
      content: null,
      tool_calls: [{ id, function: { name, arguments: JSON.stringify(given) } }],
    });
    const messages = [
      { role: "user", content: [{ type: "text", text: "Is Dune in?" }] },
      call("1", "find_book", args),
      { role: "tool", tool_call_id: "1", content: "On loan" },
      { role: "assistant", content: "No." },
      { role: "user", content: "Thanks" },
      { role: "assistant", content: "Welcome." },
    ];
    for (const text of [lines({ messages }), JSON.stringify(messages, null, 1)]) {
      const { tasks, fates, warnings } = await take({ "log.json": text });
      expect(tasks.map((task) => task.expect)).toEqual([found, { calls: [] }]);
      expect(tasks[1].history).toEqual([
        { user: "Is Dune in?" },
        { call: { tool: "find_book", arguments: args }, result: "On loan" },
        { assistant: "No." },
      ]);
      expect(fates.every((fate) => fate.startsWith("approximately"))).toBe(true);
      expect(warnings.join()).toContain("private");
    }
  });

  test("the Responses form", async () => {
    const output = [{ type: "function_call", call_id: "1", name: "find_book", arguments: JSON.stringify(args) }];
    expect((await take({ "log.jsonl": lines({ input: "Is Dune in?", output }) })).tasks[0].expect).toEqual(found);
  });

  test("Claude Code's lines follow their parents, and only what a person typed is a request", async () => {
    const line = (uuid, parentUuid, type, content, more = {}) => ({
      uuid,
      parentUuid,
      type,
      message: { content },
      ...more,
    });
    const use = (id, name, input) => [{ type: "tool_use", id, name, input }];
    const text = lines(
      { type: "summary" },
      line("a", null, "user", "<command-name>/clear</command-name>"),
      line("b", "a", "user", "Is Dune in?<system-reminder>Be good.</system-reminder>"),
      line("c", "a", "user", "Fix the build"),
      line("s", null, "user", "A side chain", { isSidechain: true }),
      line("d", "c", "assistant", use("0", "Bash", {})),
      line("e", "b", "assistant", use("1", "mcp__lib__renew_loan", { loan_id: "Dune" })),
      line("f", "e", "user", [{ type: "tool_result", tool_use_id: "1", is_error: true, content: "No such loan" }]),
      line("g", "f", "assistant", use("2", "mcp__lib__find_book", args)),
    );
    const { tasks, fates, warnings } = await take({ "s.jsonl": `${text}\n{"type":"us` });
    expect(tasks).toEqual([{ name: "s-1", prompt: "Is Dune in?", expect: found }]);
    expect(fates[1]).toBe("not at all: it called no MCP tool");
    expect(warnings[0]).toContain("s.jsonl:10 is not JSON");
  });

  test("Codex says each thing twice, and it counts once", async () => {
    const item = (payload) => ({ type: "response_item", payload });
    const said = (text) => item({ type: "message", role: "user", content: [{ type: "input_text", text }] });
    const items = [
      said("<environment_context>here</environment_context>"),
      said("Is Dune in?"),
      item({ type: "function_call", call_id: "0", name: "shell", arguments: "{}" }),
      item({ type: "function_call", call_id: "1", name: "mcp__lib__find_book", arguments: JSON.stringify(args) }),
    ];
    const events = [
      { type: "user_message", message: "Is Dune in?" },
      {
        type: "mcp_tool_call_end",
        call_id: "1",
        invocation: { server: "lib", tool: "find_book", arguments: args },
        result: { Ok: { content: [] } },
      },
    ].map((payload) => ({ type: "event_msg", payload }));
    for (const log of [items, [...items, ...events]]) {
      const { tasks } = await take({ "r.jsonl": lines(...log) }, { toolset: false });
      expect(tasks).toEqual([{ name: "r-1", prompt: "Is Dune in?", expect: found }]);
    }
  });
});

test("the command adds to a file once, and writes nothing when it can take nothing", async () => {
  const own = "# Mine\n- name: a-1\n  prompt:   Hi\n  expect: {calls: []}\n";
  const cwd = writeFiles(tempFolder(), {
    "a.csv": "Loans?,list_loans",
    "b.csv": "prompt,tool\n,x",
    "c.yaml": "a: 1",
    "tasks.yaml": own,
  });
  const run = (file, output = "tasks.yaml") => tooltrial(["tasks", "import", file, "--output", output], { cwd });
  expect((await run("a.csv")).stdout).toContain("1 case: 1 taken exactly, 0 approximately, 0 not at all.");
  expect((await run("a.csv")).stdout).toContain("Added 0 tasks");
  expect(writtenIn(cwd).map(({ name }) => name)).toEqual(["a-1", "a-1-2"]);
  expect(readFileSync(join(cwd, "tasks.yaml"), "utf8").startsWith(own)).toBe(true);
  expect(await run("b.csv", "new.yaml")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("it has no prompt"),
  });
  expect(await run("c.yaml", "new.yaml")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("c.yaml: is in no format"),
  });
  expect(existsSync(join(cwd, "new.yaml"))).toBe(false);
});
