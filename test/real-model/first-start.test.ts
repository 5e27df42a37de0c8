import { readFileSync } from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { chooseModel } from "../../src/cli/demo/choose-model.js";
import { examineModel } from "../../src/cli/doctor/model.js";
import { ask, closedLater, settingsWith } from "../model/support.js";
import { fakeHub } from "../support/fake-hub.js";
import { needs } from "../support/needs.js";
import { TEST_GEMMA_MODEL } from "./support.js";

const REPO = "ggml-org/gemma-3-4b-it-GGUF";
afterEach(() => vi.unstubAllEnvs());

describe.runIf(needs("a Gemma model in TEST_GEMMA_MODEL", TEST_GEMMA_MODEL))("a first start without Ollama", () => {
  it("downloads after a yes and runs in-process, and the next needs neither a yes nor the hub", async () => {
    // A small Gemma stands in for the 4B model.
    const hub = closedLater(await fakeHub(REPO, { "gemma-3-4b-it-Q4_K_M.gguf": readFileSync(TEST_GEMMA_MODEL) }));
    for (const [name, value] of Object.entries({ ...hub.env, OLLAMA_HOST: hub.env.HF_ENDPOINT }))
      vi.stubEnv(name, value);
    const settings = settingsWith({ maxOutputTokens: 4, contextSize: 1024, timeoutMs: 150_000 });
    const dialogue = { warn() {}, command: "npm start --" };

    const { model: first } = await chooseModel(settings, { ...dialogue, ask: async () => true });
    expect(first?.identity).toMatchObject({ name: `hf:${REPO}:Q4_K_M`, backend: "in-process", callMode: "prompted" });
    expect((await first?.complete(ask()))?.usage.output).toBeGreaterThan(0);
    await first?.close();

    await hub.close();
    const { model: second } = await chooseModel(settings, dialogue);
    expect(second?.identity).toEqual(first?.identity);
    await second?.close();
    expect((await examineModel(`hf:${REPO}:Q4_K_M`, settings, [])).outputTokensPerSecond).toBeGreaterThan(0);
  });
});
