import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ollamaSchema } from "../../src/model/ollama/schema.js";
import { fakeOllama } from "../support/fake-ollama.js";
import { loopback } from "../support/loopback.js";
import { needs } from "../support/needs.js";
import { ask, closedLater, modelAt, QWEN } from "./support.js";

const file = process.env.TEST_OLLAMA_EXCHANGES;
const exchanges = (file ? readFileSync(file, "utf8").trim().split("\n") : []).map((line) => JSON.parse(line));

/** The recording shortens a long message to its beginning and its length. */
function restored(request: unknown) {
  return JSON.stringify(request, (_, value) => {
    const [, sentence, length] = /^(.*?\. ).*… \((\d+) characters\)$/.exec(value) ?? [];
    return sentence ? "".padEnd(Number(length), sentence) : value;
  });
}

/** What depends on the clock, the weights or the size of the file. The fake leaves these out. */
const LEFT_OUT = /_at$|_duration$|^size|^parent_model$|^families$|parameter_|^quantization|^embedding_length$/;

/** An answer without what the fake cannot know. Counts differ with the tokenizer, so they only have to be there. */
function comparable(answer: unknown): unknown {
  const kept = JSON.stringify(answer, function (key, value) {
    if (LEFT_OUT.test(key) || (key === "context_length" && "family" in this)) return undefined;
    if (key === "digest") return /^[\da-f]{64}$/.test(value);
    if (key === "error") return value.replace(/(request \(|"n_prompt_tokens":)\d+/g, "$1N");
    if (key === "rendered_template") return shownIn(value);
    const exact = this.done_reason === "length" && (key === "eval_count" || value > 512);
    return key.endsWith("eval_count") && !exact ? value > 0 : value;
  });
  return JSON.parse(kept);
}

/** The tools of a prompt that has some, or else all of it. */
function shownIn(prompt: string) {
  const tools = /<tools>\n(.*)\n<\/tools>/s.exec(prompt)?.[1];
  return tools ? JSON.stringify(JSON.parse(tools)) : prompt.trim();
}

describe.runIf(needs("recorded Ollama exchanges in TEST_OLLAMA_EXCHANGES", file))("a real Ollama's answers", () => {
  test("the fake gives the same, when its model writes the same", async () => {
    expect(exchanges).toHaveLength(20);
    let written = "";
    const fake = closedLater(await fakeOllama(() => written));
    for (const { note, path, request, status, contentType, response } of exchanges) {
      const parts = [response].flat();
      written = parts.map((part) => part.message?.content ?? "").join("");
      const answer = await fetch(fake.url + path, request && { method: "POST", body: restored(request) });
      const text = (await answer.text()).trim();
      expect.soft([answer.status, answer.headers.get("content-type")], note).toEqual([status, contentType]);
      expect
        .soft(
          text.split("\n").map((line) => comparable(JSON.parse(line))),
          note,
        )
        .toEqual(parts.map(comparable));
    }
  });

  test("our account of what a model is shown of a schema is the real prompt's", () => {
    const { request, response } = exchanges.find(({ note }) => note.startsWith("schema keywords"));
    const { parameters } = JSON.parse(shownIn(response._debug_info.rendered_template)).function;
    expect(JSON.stringify(ollamaSchema(request.tools[0].function.parameters).shown)).toBe(JSON.stringify(parameters));
  });

  test.each([
    ["native tools;", { calls: [{ name: "find_book", recovered: true }], usage: { prompt: 166, output: 29 } }],
    ["overflow with truncate and shift off", { stop: "context_overflow" }],
  ])("the back end reads the recorded answer to: %s", async (note, expected) => {
    const server = closedLater(
      await loopback(({ path }) => {
        const found = exchanges.find((one) => (path === "/api/chat" ? one.note.startsWith(note) : one.path === path));
        return { status: found.status, body: found.response };
      }),
    );
    const { model } = await modelAt(`ollama:${QWEN}`, server.origin);
    expect(model.identity).toMatchObject({ callMode: "native", digest: expect.stringMatching(/^5e2965c2/) });
    expect(await model.complete(ask())).toMatchObject(expected);
  });
});
