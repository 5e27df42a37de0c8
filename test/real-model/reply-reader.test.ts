import { describe, expect, it, onTestFinished } from "vitest";
import { openProber } from "../../src/model/probe/open.js";
import { settingsWith } from "../model/support.js";
import { needs } from "../support/needs.js";
import { TEST_MODEL } from "./support.js";

describe.runIf(needs("a model in TEST_MODEL", TEST_MODEL))("reading replies in-process", () => {
  it("lists the same tokens after a guess as without one, and counts the wrong part of the guess", async () => {
    const prober = await openProber(`gguf:${TEST_MODEL}`, settingsWith({ contextSize: 256 }), () => {});
    onTestFinished(() => prober.close());
    const open = () => prober.read([{ role: "user", text: "Count to five in words." }]);
    const [guessing, plain] = [await open(), await open()];
    const reply = await guessing.tokensOf("One, two,");
    const hints = { width: 20, likely: "" };
    await guessing.next([], hints);
    const before = guessing.cost.evaluatedTokens;

    await guessing.next(reply.slice(0, 1), { ...hints, likely: ", two, nine ten" });
    expect(guessing.costOf?.(reply)).toBe(0);
    const [guessed] = (await guessing.next(reply, hints)).listed;
    expect(guessing.cost.evaluatedTokens - before).toBe(reply.length + 2);

    const [stepped] = (await plain.next(reply, hints)).listed;
    expect(guessed?.token).toEqual(stepped?.token);
    expect(guessed?.probability).toBeCloseTo(stepped?.probability ?? 0, 1);
  });
});
