import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { withEvents } from "../scenario/support.js";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";
import { type ChatBody, fakeOpenAi } from "../support/fake-openai.js";

const SLOW = { timeout: 90_000 };
const refusal = (message: string) => ({ status: 400, body: { error: { message } } });

function refuse(request: ChatBody) {
  const roles = request.messages.map(({ role }) => role).join(" ");
  if ("temperature" in request) return refusal("temperature is deprecated for this model.");
  if (roles.includes("system")) return refusal("Developer instruction is not enabled");
  return roles.includes("tool user") ? refusal("Unexpected role 'user' after role 'tool'") : undefined;
}

async function serverWith(options: Parameters<typeof fakeOpenAi>[1]) {
  const submit = { calls: [{ name: "submit_diagnosis", arguments: { diagnosis: "Unknown." } }] };
  const server = await fakeOpenAi((request) => (request.response_format ? "{}" : submit), options);
  onTestFinished(server.close);
  return server;
}

test("a run records what a strict server needed, and pairs it with nothing else", SLOW, async () => {
  const [strict, lenient] = [await serverWith({ refuse }), await serverWith({})];
  const cwd = tempFolder();
  const run = (url: string, out: string, seeds: number) =>
    tooltrial(
      `run --scenarios heap-leak --model openai:fake --base-url ${url} --out ${out} --seeds ${seeds}`.split(" "),
      { cwd },
    );
  const stored = (file: string) => readFileSync(join(cwd, "a", file), "utf8");
  const adaptations = ["no_temperature", "system_in_user", "turn_after_results"];

  expect((await run(strict.url, "a", 1)).code).toBe(0);
  const { code, stdout } = await run(strict.url, "a", 2);
  expect([code, stdout.includes("temperature 0.7")]).toEqual([0, false]);
  expect(stdout).toContain("openai:fake takes no system message");
  expect(JSON.parse(stored("run.json"))).toMatchObject({ settings: { temperature: null }, models: [{ adaptations }] });
  const episodes = stored("episodes.jsonl").trim().split("\n");
  expect(episodes.map((line) => JSON.parse(line))).toMatchObject(Array(4).fill({ ending: "answered", adaptations }));

  const unlike = {
    code: 2,
    stderr: expect.stringContaining("adaptations that the server of openai:fake needs differ"),
  };
  expect(await run(lenient.url, "a", 3)).toMatchObject(unlike);
  await run(lenient.url, "b", 1);
  expect(await tooltrial(["report", "a", "b"], { cwd })).toMatchObject(unlike);
});

test.each([["check"], ["run", "--model", "reference", "--seeds", "1"]])(
  "%s says what it cannot read in pasted lines",
  SLOW,
  async (...command) => {
    const event = { at: "-5m", on: "db", log: "real", lines: "ERROR a\nERROR b", evidence: true };
    const cwd = writeFiles(tempFolder(), { "mine.yaml": withEvents(event) });
    const { stderr } = await tooltrial([...command, "--scenarios", "mine.yaml", "--toolsets", "compact"], { cwd });
    expect(stderr).toContain("mine.yaml:7: No time can be read");
  },
);
