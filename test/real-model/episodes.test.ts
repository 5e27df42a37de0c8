import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import type { Episode } from "../../src/episode/score/episode.js";
import { startTooltrial, tempFolder } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { TEST_MODEL } from "./support.js";

const SHORT = "--scenarios export-fills-disk --seeds 1 --max-steps 3 --max-output-tokens 80".split(" ");

async function run(flags: string[], cache = tempFolder()) {
  const out = join(tempFolder(), "run");
  const env = { TOOLTRIAL_CACHE_DIR: cache, TOOLTRIAL_THREADS: process.env.TOOLTRIAL_THREADS };
  const { child, done } = startTooltrial(["run", ...SHORT, "--out", out, ...flags], { env });
  onTestFinished(() => void child.kill("SIGKILL"));
  const { code, stderr } = await done;
  expect(code, stderr).toBe(0);
  const lines = readFileSync(join(out, "episodes.jsonl"), "utf8").trim().split("\n");
  const manifest = readFileSync(join(out, "run.json"), "utf8");
  expect(manifest).not.toMatch(/127\.0\.0\.1|"[^"]*\/[^"]*\.gguf/);
  return { episodes: lines.map((line): Episode => JSON.parse(line)), model: JSON.parse(manifest).models[0] };
}

const repliesIn = (episodes: Episode[]) =>
  episodes.flatMap(({ transcript }) => transcript.filter((entry) => entry.role === "assistant"));

/** What holds however well a small model investigates. */
function expectSound({ ending, closing, tokens, timing, transcript }: Episode) {
  expect(["error", "context_overflow"]).not.toContain(ending);
  expect(closing?.question).toContain(`- ${closing?.given.choice}`);
  const usages = transcript.flatMap((entry) => (entry.role === "assistant" ? [entry.usage] : []));
  const total = usages.reduce((sum, { prompt, output }) => sum + Number(prompt) + Number(output), 0);
  expect(tokens).toMatchObject({ total, totalEstimated: false, splitEstimated: false });
  expect(timing.cachedTokens / timing.promptTokens).toBeGreaterThan(0.3);
}

describe.runIf(needs("a model in TEST_MODEL", TEST_MODEL))("episodes in-process", () => {
  it("are played on both designs, and come from the cache the second time", async () => {
    const cache = tempFolder();
    const flags = ["--model", `gguf:${TEST_MODEL}`];
    const { episodes, model } = await run(flags, cache);
    expect(model).toMatchObject({ backend: "in-process", callMode: "prompted" });
    expect(episodes.map(({ toolset }) => toolset)).toEqual(["naive", "compact"]);
    episodes.forEach(expectSound);
    expect(repliesIn(episodes).some(({ calls }) => calls.some((call) => !call.malformed))).toBe(true);

    const again = await run(flags, cache);
    expect(again.episodes).toEqual(
      episodes.map((episode) => ({
        ...episode,
        timing: expect.objectContaining({ cacheHits: episode.steps + 1 + (episode.closing?.weighed?.rotations ?? 0) }),
      })),
    );
  });
});
