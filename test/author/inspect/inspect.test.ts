import { readFileSync } from "node:fs";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { describe, expect, test } from "vitest";
import { findingsOf } from "../../../src/author/inspect/findings.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeOpenAi } from "../../support/fake-openai.js";

const tool = (name: string, description?: string, properties = {}) => ({
  name,
  description,
  inputSchema: { type: "object", properties },
  annotations: { readOnlyHint: true },
});

const folderWith = (tools: object[], instructions?: string) =>
  writeFiles(tempFolder(), { "s.snapshot.json": JSON.stringify({ tools, instructions }) });

async function inspectJson(cwd: string, reference = "s.snapshot.json") {
  const { code, stdout, stderr } = await tooltrial(["inspect", reference, "--format", "json"], { cwd });
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

test("each fault is found, on its tool", async () => {
  const { findings } = await inspectJson(
    folderWith([
      tool("get_owner"),
      tool("get_invoice", "Gets the invoice."),
      tool("weather_now", "Returns the weather for one city, in metric units, from the nearest station."),
      tool("forecast", "Returns the weather for one city, in metric units, from the nearest airport station."),
      tool("process_data", "Turns a draft into a report."),
      tool("resize_image", "Makes a picture smaller.", { data: { type: "string" } }),
      tool("fetchOwners", "Names who is responsible."),
      tool("billing/refund", "Pays a customer back."),
      tool("count_errors", "How many requests failed.", { start: { type: "integer", description: "Unix seconds." } }),
      tool("list_users", "Everyone with an account."),
      tool("roll_die", "A random number.", { sides: { type: "integer", maximum: 20 } }),
    ]),
  );
  expect(findings.map(({ tool, rule }) => `${tool} ${rule}`)).toEqual([
    "resize_image undescribed_arguments",
    "get_owner missing_description",
    "forecast similar_descriptions",
    "get_invoice missing_description",
    "process_data vague_name",
    "resize_image vague_name",
    "fetchOwners clashing_names",
    "billing/refund refused_name",
    "list_users unbounded_result",
    "count_errors timestamp_argument",
    "roll_die dropped_keywords",
  ]);
  expect(findings.at(-1).message).toContain("sides.maximum");

  const links = [...new Set(findings.flatMap(({ measured }) => measured ?? []))];
  expect(links).toHaveLength(3);
  for (const [file, anchor] of links.map((link) => link.split("#")))
    expect(readFileSync(file, "utf8")).toContain(`<a id="${anchor}">`);
});

test("tools with the same finding share its lines", async () => {
  const cwd = folderWith([tool("get_owner"), tool("get_port")]);
  const { stdout } = await tooltrial(["inspect", "s.snapshot.json"], { cwd });
  expect(stdout).toMatch(
    /\n {2}missing_description \(high\).*#descriptions\n {4}It has no description.*\n {6}→ get_owner, get_port\n/,
  );
});

describe("no finding for", () => {
  test.each([
    [
      "a list with a limit",
      tool("list_users", "Everyone with an account.", { pageSize: { description: "How many." } }),
    ],
    ["a list that states its bound", tool("list_users", "The newest 50 accounts.")],
    ["a time in plain words", tool("count_errors", "Failed requests.", { since: { description: '"2 hours ago"' } })],
    ["a short name with a description", tool("move_pen", "Draws a line.", { x: { description: "From the left." } })],
    ["a description in another script", tool("get_owner", "サービスの所有者を返します")],
  ])("%s", (_, given) => {
    expect(findingsOf([{ ...given, ownName: given.name, readOnly: true }])).toEqual([]);
  });
});

test("the text is what a model is sent, and the counts are of that text", async () => {
  const cwd = folderWith([tool("get_owner", 'Names the "owner".'), tool("get_port", "Which port?")], "Be brief.");
  const { text, tokens, tools, instructionTokens, contexts } = await inspectJson(cwd);
  const [instructions, definitions] = text.split("\n\n");
  expect(tools.map((each) => each.tokens)).toEqual(definitions.split("\n").map((line) => countTokens(line)));
  expect(instructionTokens).toBe(countTokens("Be brief."));
  expect(tokens).toBe(instructionTokens + tools[0].tokens + tools[1].tokens);
  expect(tools[1].parts).toMatchObject({ name: countTokens("get_port"), description: countTokens("Which port?") });
  expect(contexts).toEqual([4096, 8192, 32_768].map((size) => ({ size, share: tokens / size })));

  const model = await fakeOpenAi(() => "Hello.");
  writeFiles(cwd, { "task.yaml": "{ name: hello, prompt: Say hello., expect: { calls: [] } }" });
  const run = "run --toolsets s.snapshot.json --scenarios task.yaml --seeds 1 --calls prompted --model openai:fake";
  await tooltrial([...run.split(" "), "--base-url", model.url], { cwd });
  await model.close();
  for (const part of [instructions, definitions]) expect(model.requests[0].messages[0].content).toContain(part);
});

test("a real server is inspected after include and override", async () => {
  const { tools, text } = await inspectJson(process.cwd(), "examples/filesystem/swapped.yaml");
  expect(tools).toHaveLength(4);
  expect(text).toMatch(/^\{"name":"list_directory","description":"List the files in a directory.".*"tail"/);
});

test("a bundled design's Unix times are flagged, and its twin's plain words are not", async () => {
  const flagged = async (name: string) =>
    (await inspectJson(tempFolder(), name)).findings.filter(({ rule }) => rule === "timestamp_argument");
  expect(await flagged("compact-unix-time")).toHaveLength(2);
  expect(await flagged("compact")).toEqual([]);
});

test("the table lists the largest tool first, and a server's text cannot drive the terminal", async () => {
  const cwd = folderWith([tool("get_port", "Which port?"), tool("get_owner", "Who? ".repeat(30))], "\u001b[2J");
  const { stdout } = await tooltrial(["inspect", "s.snapshot.json", "--definitions"], { cwd });
  expect(stdout).toMatch(
    /% of 4k, .*% of 8k, .*% of 32k\n\nNo findings.\n\ntokens by tool +name +description +schema +total\nget_owner .*\nget_port /,
  );
  expect(stdout).toContain("\\u001b[2J");
  expect(stdout).toContain("No findings.");
});

test("a wrong name, or a file with two tool sets, is 2", async () => {
  const cwd = writeFiles(tempFolder(), { "two.yaml": "{name: a, extends: naive}\n---\n{name: b, extends: naive}" });
  expect(await tooltrial(["inspect", "compcat"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("compact"),
  });
  expect(await tooltrial(["inspect", "two.yaml"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("holds 2 tool sets (a, b)"),
  });
});
