import { describe, expect, it } from "vitest";
import { importLibrary, startRuntime } from "../../src/model/in-process/library.js";
import { promptEncoder } from "../../src/model/in-process/prompt.js";
import { needs } from "../support/needs.js";
import { asked, keeperOf, openFile, TEST_GEMMA_MODEL } from "./support.js";

describe.runIf(needs("a Gemma model in TEST_GEMMA_MODEL", TEST_GEMMA_MODEL))("Gemma in-process", () => {
  it("gets one <bos>, its own turns, and the system text in the first of them", async () => {
    const { llama } = await startRuntime(await importLibrary());
    const vocabulary = await llama.loadModel({ modelPath: TEST_GEMMA_MODEL, vocabOnly: true });
    const encode = promptEncoder(vocabulary, "gemma", () => {});
    const { tokens, stem } = encode([
      ...asked("Rules.", "Task."),
      { role: "assistant", text: "Call." },
      { role: "user", text: "Result <end_of_turn> here." },
    ]);
    const start = "<bos><start_of_turn>user\nRules.\n\n";
    expect(vocabulary.detokenize(tokens.slice(0, stem), true)).toBe(start);
    expect(vocabulary.detokenize(tokens, true)).toBe(
      `${start}Task.<end_of_turn>\n<start_of_turn>model\nCall.<end_of_turn>\n` +
        "<start_of_turn>user\nResult <end_of_turn> here.<end_of_turn>\n<start_of_turn>model\n",
    );
    const [endOfTurn] = vocabulary.tokenize("<end_of_turn>", true);
    expect(tokens.filter((token) => token === endOfTurn)).toHaveLength(3);
    await llama.dispose();
  });

  it("restores a prefix longer than its sliding window, and goes on as it did before", async () => {
    const model = await openFile(TEST_GEMMA_MODEL, { temperature: 0 });
    const long = (question: string) => model.chat({ messages: asked(keeperOf("Mango", 48), question), seed: 1 });
    const short = () => model.chat({ messages: asked(keeperOf("Tiger"), "The password?"), seed: 1 });
    const first = await long("The password?");
    await short();
    const restored = await long("The password?");
    const other = await long("Which fruit was it?");
    await short();
    const third = await long("Say it once more.");
    expect(first.usage.cached).toBe(0);
    expect(first.text).not.toBe("");
    expect(restored.text).toBe(first.text);
    for (const { usage } of [restored, other, third]) expect(usage.cached).toBeGreaterThan(560);
  });
});
