import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import type { ExaminedModel } from "../../src/cli/doctor/model.js";
import type { ModelSettings } from "../../src/model/types.js";
import { ask, FIND_BOOK, modelAt } from "../model/support.js";
import { tooltrial } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { TEST_LLAMA_SERVER, TEST_OLLAMA, TEST_OLLAMA_MODEL } from "./support.js";

// Every token costs time here, so there is one small tool. One context size spares Ollama loading the model again.
const BRIEF = { temperature: 0, contextSize: 4096, maxOutputTokens: 40, timeoutMs: 170_000 };
const tools = [FIND_BOOK];
const WEATHER = {
  name: "get_weather",
  description: "The weather in a city.",
  inputSchema: { type: "object", properties: { city: { type: "string" } }, required: ["city"] },
};
const messages = [
  { role: "system", text: "Use the tools." },
  { role: "user", text: "Call get_weather for Oslo." },
] as const;

for (const [server, spec, url] of [
  ["an Ollama in TEST_OLLAMA", `ollama:${TEST_OLLAMA_MODEL}`, TEST_OLLAMA],
  ["a llama-server in TEST_LLAMA_SERVER", "openai:test", TEST_LLAMA_SERVER],
] as const) {
  describe.runIf(needs(server, url))(server, () => {
    it("passes doctor's checks, and takes native tools", async () => {
      const flags = ["--context-size", "4096", "--max-output-tokens", "24", "--temperature", "0", "--format", "json"];
      const { code, stdout } = await tooltrial(["doctor", "--model", spec, "--base-url", url, ...flags]);
      expect(code, stdout).toBe(0);
      const [found]: ExaminedModel[] = JSON.parse(stdout).models;
      expect(found).toMatchObject({ callMode: "native", contextSize: 4096, sampler: { repeatPenalty: 1 } });
      expect(found?.outputTokensPerSecond).toBeGreaterThan(0);
    });

    it.each(["native", "prompted"] as const)("makes a %s call", async (calls) => {
      const { model, warnings } = await modelAt(spec, url, { ...BRIEF, calls });
      const reply = await model.complete(ask({ messages: [...messages], tools: [WEATHER] }));
      expect(reply.calls, reply.text).toMatchObject([{ name: "get_weather", arguments: { city: "Oslo" } }]);
      expect([reply.usage.prompt, reply.usage.output, warnings]).toEqual([expect.any(Number), expect.any(Number), []]);
    });

    it("can write nothing but a call when constrained", async () => {
      const { model } = await modelAt(spec, url, { ...BRIEF, calls: "constrained" });
      // Beside this tool, the grammar has no plain answer.
      const inputSchema = { type: "object", properties: { cause: { enum: ["disk"] } }, required: ["cause"] };
      const reply = await model.complete(
        ask({ messages: [{ role: "user", text: "Say hello." }], tools: [{ name: "submit_diagnosis", inputSchema }] }),
      );
      expect(reply.calls, reply.text).toMatchObject([{ name: "submit_diagnosis", arguments: { cause: "disk" } }]);
    });

    it("overflows, and cuts nothing", async () => {
      const { model } = await modelAt(spec, url, { ...BRIEF, calls: "prompted" });
      const long = { role: "user", text: "1 ".repeat(3000) } as const;
      expect(await model.complete(ask({ messages: [messages[0], long], tools }))).toMatchObject({
        stop: "context_overflow",
      });
    });
  });
}

describe.runIf(needs("an Ollama in TEST_OLLAMA", TEST_OLLAMA))("Ollama under another template", () => {
  const CHATML = readFileSync(new URL("../../.ci/chatml.gotmpl", import.meta.url), "utf8");

  async function post(path: string, body: object) {
    const response = await fetch(TEST_OLLAMA + path, {
      method: "POST",
      body: JSON.stringify({ ...body, stream: false }),
    });
    expect(response.status).toBe(200);
    return response.json();
  }

  async function under(template: string, changes: Partial<ModelSettings> = {}) {
    await post("/api/create", { model: "variant", from: TEST_OLLAMA_MODEL, template, parameters: { stop: ["\n"] } });
    return modelAt("ollama:variant", TEST_OLLAMA, { ...BRIEF, ...changes });
  }

  /** The reply opens with the same line again and again, so the model writes it once more. */
  function dictating(call: object) {
    const line = `[TOOL_CALLS] ${JSON.stringify(call)}\n`;
    return `${CHATML.replaceAll("<tool_call>", "[TOOL_CALLS]").replaceAll("</tool_call>", "")}${line.repeat(3)}`;
  }

  it("repairs an invented name, which is still read as written", async () => {
    const { model } = await under(dictating({ name: "find_book_by_title", arguments: { title: "Emma" } }));
    const options = { temperature: 0, num_ctx: BRIEF.contextSize, num_predict: BRIEF.maxOutputTokens };
    const offered = [{ type: "function", function: { name: "find_book", parameters: FIND_BOOK.inputSchema } }];
    expect(
      await post("/api/chat", {
        model: "variant",
        messages: [{ role: "user", content: "Go." }],
        tools: offered,
        options,
      }),
    ).toMatchObject({
      message: { tool_calls: [{ function: { name: "find_book" } }] },
    });
    expect((await model.complete(ask({ tools }))).calls).toMatchObject([{ name: "find_book_by_title" }]);
  });

  it("drops a call of an unknown tool, which is still read", async () => {
    const call = { name: "search", arguments: { title: "Emma" } };
    const { model } = await under(dictating(call));
    expect((await model.complete(ask({ tools }))).calls).toEqual([{ id: expect.any(String), ...call }]);
  });

  it("splits characters over tokens, which come back whole", async () => {
    const call = { name: "find_book", arguments: { title: "Emma 𝔘" } };
    const { model } = await under(dictating(call));
    expect((await model.complete(ask({ tools }))).calls).toMatchObject([call]);
  });

  it("prints Go structs, and we count the very text that it prints", async () => {
    const garbling = CHATML.replace("{{ json . }}", '{"type": "function", "function": {{ .Function }}}');
    expect((await under(garbling)).model.identity.callMode).toBe("prompted");
    const { model, warnings } = await under(garbling, { calls: "native" });
    expect(warnings).toEqual([expect.stringContaining("garbles")]);

    const inputSchema = { ...FIND_BOOK.inputSchema, $defs: { shelf: { type: "string", enum: ["a", "b"] } } };
    const rendered = await post("/api/chat", {
      model: "variant",
      messages: [{ role: "user", content: "Go." }],
      tools: [{ type: "function", function: { ...FIND_BOOK, parameters: inputSchema } }],
      options: { num_ctx: BRIEF.contextSize },
      _debug_render_only: true,
    });
    const counted = model.definitionsText([{ ...FIND_BOOK, inputSchema }]);
    expect(rendered).toMatchObject({ _debug_info: { rendered_template: expect.stringContaining(counted) } });
  });

  it("drops the system message where a model was imported without one, which is refused", async () => {
    await expect(under("{{ .Prompt }}")).rejects.toThrow("leaves the system message out");
  });
});
