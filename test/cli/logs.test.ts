import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { forLog } from "../../src/base/escape.js";
import { withoutPaths } from "../../src/base/without-paths.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { reader, scripted } from "../tools/mcp/support.js";

const OBEYED = /^\s*::|##\[/m;
const ORDER = "::error::forged\n  ::add-mask::x ##[error]forged";

test("no command prints a line that a CI runner would obey", async () => {
  const { server } = scripted({ tools: [reader("look", { description: ORDER })], calls: { look: { text: ORDER } } });
  const cwd = writeFiles(tempFolder(), {
    "base.json": JSON.stringify({ name: "base", server, instructions: ORDER }),
    "head.json": JSON.stringify({ name: "head", extends: "./base.json", override: { look: { description: "No." } } }),
    "dies.json": JSON.stringify({ name: "dies", server: scripted({ stderr: ORDER, exit: 3 }).server }),
    "tasks.json": JSON.stringify([{ name: "::error::task", prompt: ORDER, expect: { calls: [{ tool: "look" }] } }]),
  });
  const { url } = await fakeOpenAi(({ messages, tools }) =>
    messages.at(-1).role === "user" && tools[0].function.description === ORDER ? { calls: [{ name: "look" }] } : ORDER,
  );
  const play = `--scenarios tasks.json --model openai:fake --base-url ${url}`;
  for (const line of [
    `run --toolsets base.json head.json --seeds 1 --out out ${play}`,
    "show out --toolset base",
    `gate --base base.json --head head.json ${play}`,
    `gate --base base.json --head head.json --format junit ${play}`,
    "inspect base.json --definitions",
    "diff base.json head.json --format json",
    "inspect dies.json",
    "::error::x\n::error::forged",
  ]
    .map((each) => each.split(" "))
    .concat([["footprint", "--runs", "1", "--", "echo", ORDER]])) {
    const { stdout, stderr } = await tooltrial(line, { cwd });
    expect(stdout + stderr, line[0]).not.toMatch(OBEYED);
    if (line[0] !== "run") expect(stdout + stderr, line[0]).toContain("forged");
  }
}, 120_000);

test("any text is made inert, and JSON keeps its values", () => {
  const text = fc
    .array(fc.constantFrom(":", "::", "#", "[", "\n", "\r", " ", "\\", "a"))
    .map((parts) => parts.join(""));
  const holds = (value) => {
    expect(forLog(value)).not.toMatch(OBEYED);
    expect(JSON.parse(forLog(JSON.stringify({ value }, null, 2)))).toEqual({ value });
  };
  fc.assert(fc.property(text, holds), { seed: 1, numRuns: 1000 });
});

test.each([
  ["cannot load /opt/models/tiny.gguf: no memory", "cannot load …/tiny.gguf: no memory"],
  ["open '/Users/A B/my notes.txt'", "open '…/my notes.txt'"],
  ["at run (file:///srv/app/main.js:3:9)", "at run (…/main.js:3:9)"],
  ["C:\\Program Files\\Ollama\\runner.exe ended", "…/runner.exe ended"],
  ["dial unix:///home/ann/run/a.sock", "dial …/a.sock"],
  ["cannot open sqlite:////home/ann/a.db", "cannot open …/a.db"],
  ["failed\\n/home/ann/a.js:1", "failed\\n…/a.js:1"],
  ["PATH=/usr/local/bin", "PATH=…/bin"],
  ["POST /v1/chat/completions at http://127.0.0.1:8080/v1/x: 3/4 of ./a/b and ~/c/d", undefined],
])("%j is stored as %j", (message, stored) => {
  expect(withoutPaths(message)).toBe(stored ?? message);
});

test("a model server's error brings no absolute path into a run", async () => {
  const { url } = await fakeOpenAi(() => ({
    status: 400,
    body: { error: { message: "the runner failed on /srv/private/blobs/tiny.gguf" } },
  }));
  const out = tempFolder();
  const inputs = ["--toolsets", "compact", "--scenarios", "heap-leak", "--seeds", "1", "--out", out];
  await tooltrial(["run", ...inputs, "--model", "openai:fake", "--base-url", url]);
  const episodes = readFileSync(join(out, "episodes.jsonl"), "utf8");
  expect(episodes).toContain("…/tiny.gguf");
  expect(episodes).not.toContain("/srv");
});
