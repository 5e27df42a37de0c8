import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder, tooltrial } from "../support/cli.js";
import { fakeOllama } from "../support/fake-ollama.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import type { Raw } from "../support/loopback.js";
import { closedLater, QWEN } from "./support.js";

const FAILURES: Raw[] = [
  { status: 429, body: { error: "slow down" }, headers: { "retry-after": "0.05" } },
  { status: 503, body: { error: "server busy" } },
  { fail: "reset" },
  { fail: "hang" },
];
const draw = (...parts: unknown[]) => createHash("sha256").update(JSON.stringify(parts)).digest().readUInt32BE();

/** Depends on the whole request, seed and all, so a retry that changed anything would change the episodes. */
function replyTo(request: { messages: { content: string }[] }) {
  const pick = <T>(items: T[]) => items[draw(request) % items.length] as T;
  const last = request.messages.at(-1)?.content ?? "";
  if (last.includes("Which of these")) {
    const causes = [...last.matchAll(/^- (\w+)/gm)].map(([, cause]) => cause);
    return JSON.stringify({ cause: pick(causes), server: "db" });
  }
  const names = ["list_open_incidents", "list_open_incidents", "query_logs", "invented", "submit_diagnosis"];
  return pick([...names.map((name) => JSON.stringify({ name, arguments: {} })), "<tool_call>{", "I wonder."]);
}

test.each([
  ["openai:fake", fakeOpenAi],
  [`ollama:${QWEN}`, fakeOllama],
])(
  "with a fifth of its requests failing, %s ends with the episodes and the report of a sound run",
  async (model, fake) => {
    const attempts = new Map<number, number>();
    const failed: Raw[] = [];
    let percent = 0;
    const server = closedLater(
      await fake((request: Parameters<typeof replyTo>[0]) => {
        if (percent === 0) return replyTo(request);
        const attempt = (attempts.get(draw(request)) ?? 0) + 1;
        attempts.set(draw(request), attempt);
        if (draw("fails", request, attempt) % 100 >= percent) return replyTo(request);
        failed.push(FAILURES[draw("how", request, attempt) % FAILURES.length] as Raw);
        return failed.at(-1) as Raw;
      }),
    );
    async function run() {
      const out = join(tempFolder(), "run");
      const flags = `--scenarios easy --seeds 2 --max-steps 5 --concurrency 16 --timeout 2s --no-cache`.split(" ");
      const { code, stdout, stderr } = await tooltrial([
        "run",
        "--model",
        model,
        "--base-url",
        server.url,
        "--out",
        out,
        ...flags,
      ]);
      expect(code, stderr).toBe(0);
      const lines = readFileSync(join(out, "episodes.jsonl"), "utf8").trim().split("\n");
      return { stdout, episodes: lines.map((line) => JSON.stringify({ ...JSON.parse(line), timing: 0 })).sort() };
    }

    const sound = await run();
    server.requests.length = 0;
    percent = 20;
    expect(await run()).toEqual(sound);
    expect(sound.episodes.length).toBeGreaterThanOrEqual(40);
    expect(new Set(failed).size).toBe(FAILURES.length);
    expect(failed.length / server.requests.length).toBeCloseTo(0.2, 1);
  },
);
