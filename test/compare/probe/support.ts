import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { startTooltrial, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { answerText, callText, type FakeOptions, fakeProbeServer, type Script } from "../../support/fake-prober.js";

export const tool = (name: string, description: string) => ({
  name,
  description,
  inputSchema: { type: "object", properties: { topic: { type: "string" } }, required: ["topic"] },
});

export const WORDS = ["owner", "port", "hours"];
export const TOOLS = WORDS.map((word) => tool(`get_${word}`, `Gives the ${word}.`));

export const task = (word: string, topic = "billing", more = {}) => ({
  name: `${word}-${topic}`,
  prompt: `For ${topic} tell me the ${word}`,
  expect: { calls: [{ tool: `get_${word}`, arguments: { topic } }] },
  ...more,
});

export const TASKS = WORDS.flatMap((word) => ["billing", "search", "mail"].map((topic) => task(word, topic)));

export const variant = (override: object, more = {}) => ({ name: "head", extends: "./base.json", override, ...more });

/** The tools of a prompt, in its order. */
export function offeredIn(system: string) {
  return [...system.matchAll(/"name":\s*"(\w+)",\s*"description":\s*"([^"]*)"/g)].map(
    ([, name = "", description = ""]) => ({
      name,
      description,
    }),
  );
}

/**
 * A tool whose description has the request's last word weighs 8, any other 1, and no call nothing: 80% right of three.
 * Of a call's probability, a quarter goes to the wrong topic, or half if the description says "anything".
 */
export const byDescription: Script = ({ system, prompt }) => {
  const [, topic = "", , , , word = ""] = prompt.split(" ");
  if (word === "") return { [answerText()]: 0.9, [callText("get_port", { topic })]: 0.1 };
  return Object.fromEntries(
    offeredIn(system).flatMap(({ name, description }) => {
      const weight = description.includes(word) ? 8 : 1;
      const wrong = description.includes("anything") ? 0.5 : 0.25;
      return [
        [callText(name, { topic }), weight * (1 - wrong)],
        [callText(name, { topic: "other" }), weight * wrong],
      ];
    }),
  );
};

/** A folder with a snapshot, two tool sets over it and tasks, and a model with known probabilities. */
export async function project(files: Record<string, unknown> = {}, script = byDescription, options?: FakeOptions) {
  const cwd = tempFolder();
  const write = (more: Record<string, unknown>) =>
    writeFiles(cwd, Object.fromEntries(Object.entries(more).map(([name, value]) => [name, JSON.stringify(value)])));
  write({
    "tools.json": { tools: TOOLS },
    "base.json": { name: "base", snapshot: "tools.json" },
    "head.json": variant({ get_port: { description: "Gives a number." } }),
    "tasks.json": TASKS,
    ...files,
  });
  const model = await fakeProbeServer(script, options);
  onTestFinished(() => model.close());
  const cacheDir = tempFolder();
  const env = {
    TOOLTRIAL_CACHE_DIR: cacheDir,
    TOOLTRIAL_MODEL: "openai:fake",
    TOOLTRIAL_BASE_URL: model.url,
    TOOLTRIAL_SCENARIOS: "tasks.json",
  };
  return {
    cwd,
    model,
    write,
    read: (file: string) => readFileSync(join(cwd, file), "utf8"),
    run: (line: string) => tooltrial(line.trim().split(" "), { cwd, env }),
    start: (line: string) => startTooltrial(line.split(" "), { cwd, env }),
    /** The same settings, for the library. */
    options: { model: "openai:fake", baseUrl: model.url, cacheDir, scenarios: join(cwd, "tasks.json") },
  };
}
