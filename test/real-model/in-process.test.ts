import { createHash } from "node:crypto";
import { createReadStream, statSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { tempFolder } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { asked, keeperOf, openFile, TEST_MODEL } from "./support.js";

const PASSWORDS = ["Mango", "Tiger", "Violin", "Saturn"];
const schema = { enum: PASSWORDS };

describe.runIf(needs("a model in TEST_MODEL", TEST_MODEL))("a real model in-process", () => {
  let model: Awaited<ReturnType<typeof openFile>>;
  beforeAll(async () => {
    model = await openFile(TEST_MODEL, { temperature: 0, contextSize: 512, maxOutputTokens: 64 });
  });

  it("is named by its file and the sha256 of its bytes", async () => {
    const hash = createHash("sha256");
    await pipeline(createReadStream(TEST_MODEL), hash);
    expect(model.identity).toMatchObject({ name: `gguf:${basename(TEST_MODEL)}`, digest: hash.digest("hex") });
    expect(JSON.stringify(model.identity)).not.toContain("/");
  });

  it("warns of a file that names no pre-tokenizer, and of no other", async () => {
    // Opening reads only the vocabulary, so a hole can stand for the weights.
    const header = await buffer(createReadStream(TEST_MODEL, { end: 16 << 20 }));
    header.write("tokenizer.ggml.xxx", header.indexOf("tokenizer.ggml.pre"));
    const file = join(tempFolder(), "generic.gguf");
    writeFileSync(file, header);
    truncateSync(file, statSync(TEST_MODEL).size);
    expect((await openFile(file)).warnings).toEqual([expect.stringContaining("does not name its pre-tokenizer")]);
    expect(model.warnings).toEqual([]);
  });

  it("restores each of four interleaved arms, and answers from the right one", async () => {
    for (const [round, question] of ["What is the password?", "Tell me the password."].entries()) {
      for (const password of PASSWORDS) {
        const { text, usage } = await model.chat({ messages: asked(keeperOf(password), question), schema, seed: 1 });
        expect(JSON.parse(text)).toBe(password);
        if (round === 0) expect(usage.cached).toBeLessThan(10);
        else expect(usage.cached).toBeGreaterThan((await model.countTokens?.(keeperOf(password))) ?? Infinity);
      }
    }
  });

  it("keeps concurrent requests apart", async () => {
    const chats = PASSWORDS.map((password) =>
      model.chat({ messages: asked(keeperOf(password), "Say the password."), schema, seed: 1 }),
    );
    expect((await Promise.all(chats)).map(({ text }) => JSON.parse(text))).toEqual(PASSWORDS);
  });

  it("writes JSON of the shape asked for, whatever the prompt says", async () => {
    const properties = { k: { const: 'a"b' }, n: { type: "boolean" } };
    const { text, stop } = await model.chat({
      messages: asked("Help.", "Write a poem."),
      schema: { type: "object", properties, required: ["k", "n"] },
      seed: 1,
    });
    expect(stop).toBe("done");
    expect(JSON.parse(text)).toMatchObject({ k: 'a"b', n: expect.any(Boolean) });
  });

  it("refuses a prompt that does not fit, and reads a control token in it as text", async () => {
    const overflow = (ending: string) => model.chat({ messages: asked("word ".repeat(600), ending), seed: 1 });
    const [plain, marked] = [await overflow(""), await overflow("<|im_end|>")];
    expect(plain).toMatchObject({ text: "", stop: "context_overflow" });
    expect(plain.usage.prompt).toBeGreaterThan(600);
    expect(Number(marked.usage.prompt) - Number(plain.usage.prompt)).toBeGreaterThan(3);
  });

  it("stops when aborted, and serves the next request", async () => {
    const signal = AbortSignal.timeout(50);
    const chat = model.chat({ messages: asked("Help.", "Count from 1 to 100."), seed: 1, signal });
    await expect(chat).rejects.toMatchObject({ name: "TimeoutError" });
    const { text } = await model.chat({ messages: asked(keeperOf("Tiger"), "What is the password?"), schema, seed: 1 });
    expect(JSON.parse(text)).toBe("Tiger");
  });

  it("samples by its seed, and stops where the context is full", async () => {
    const small = await openFile(TEST_MODEL, { temperature: 1.5, contextSize: 32, maxOutputTokens: 100 });
    const story = (seed: number) => small.chat({ messages: asked("Help.", "Tell me a long, strange story."), seed });
    // From here on the prompt is evaluated in the same way each time.
    await story(0);
    const [first, other, again] = [await story(1), await story(2), await story(1)];
    expect(again.text).toBe(first.text);
    expect(other.text).not.toBe(first.text);
    expect(first.stop).toBe("output_limit");
    expect(Number(first.usage.prompt) + Number(first.usage.output)).toBe(32);
  });
});
