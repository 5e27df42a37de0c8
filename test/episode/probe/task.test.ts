import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { probeSchema } from "../../../src/episode/probe/record.js";
import { type ProbeOptions, probeKey, probeTask } from "../../../src/episode/probe/task.js";
import { wrongKey } from "../../../src/episode/score/match.js";
import { PromptTooLong } from "../../../src/model/probe/types.js";
import type { Task } from "../../../src/scenario/task.js";
import { argumentProblem } from "../../../src/tools/mcp/schema.js";
import { answerText, callText, type FakeOptions, fakeProber, type Replies } from "../../support/fake-prober.js";
import { expecting, KEY, providerOf, TOOLS, taskOf, toolOf } from "./support.js";

const REPLIES = {
  [callText("get", { key: "colour" })]: 0.4,
  [callText("get", { key: "size of it" })]: 0.15,
  [callText("get_all")]: 0.2,
  [callText("get_any")]: 0.05,
  [callText("put", { key: "colour" })]: 0.08,
  [answerText()]: 0.12,
};
const exactly = (value: number) => ({ low: expect.closeTo(value, 9), high: expect.closeTo(value, 9) });

async function probe(
  replies: Replies,
  task: Task,
  { tools = TOOLS, ...fake }: FakeOptions & { tools?: typeof TOOLS } = {},
) {
  const prober = fakeProber(() => replies, fake);
  return probeSchema.parse(await probeTask({ prober, task, provider: providerOf(tools), by: "call" }));
}

describe("the choice", () => {
  it("gives each move its probability", async () => {
    const found = await probe(REPLIES, expecting("get"));
    const shares = { ...found.tools, none: found.none, unexplored: found.unexplored };
    const wanted = { get: 0.55, get_all: 0.2, get_any: 0.05, put: 0.08, none: 0.12, unexplored: 0 };
    for (const [move, share] of Object.entries(wanted)) expect(shares[move], move).toBeCloseTo(share, 9);
    expect(found.choice).toEqual(exactly(0.55));
  });

  it.each([
    [{ calls: [{ tool: "get_all" }, { tool: "put" }] }, 0.28],
    [{ calls: [{ tool: "get_all" }, { tool: "put" }], ordered: true }, 0.2],
    [{ first: ["get_any", "get"], calls: [{ tool: "put" }] }, 0.6],
    [{ calls: [] }, 0.12],
    [{ max_calls: 0 }, 0.12],
    [{ calls: [{ tool: "removed" }] }, 0],
  ])("of %j is %d", async (expected, share) => {
    expect((await probe(REPLIES, taskOf(expected))).choice).toEqual(exactly(share));
  });

  it("adds up the ways of spacing and splitting one name", async () => {
    const replies = {
      '{"name": "put", "arguments": {"key": "a"}}': 0.3,
      '{\n  "name": "put", "arguments": {"key": "a"}}': 0.2,
      '{"name":"p¦ut", "arguments": {"key": "a"}}': 0.1,
      [answerText()]: 0.4,
    };
    expect((await probe(replies, expecting("put"))).choice).toEqual(exactly(0.6));
  });

  it("shares out what the grammar forbids at the token where it forbids it, as a sampler does", async () => {
    const replies = { "Sure!": 0.5, [callText("get_some")]: 0.2, [callText("get_all")]: 0.1, [answerText()]: 0.2 };
    expect((await probe(replies, expecting("get_all"))).choice).toEqual(exactly(0.6));
  });

  it.each([
    [1, 0.75],
    [0.5, 0.9],
    [0, 1],
  ])("at temperature %d is %d", async (temperature, share) => {
    const model = fakeProber(() => ({ [callText("get_all")]: 0.75, [answerText()]: 0.25 }), { temperature: 1 });
    const options = { task: expecting("get_all"), provider: providerOf(), by: "choice" } as const;
    const found = await probeTask({ ...options, prober: { ...model, temperature } });
    expect(found.choice).toEqual(exactly(share));
    expect(found.call).toBeUndefined();
  });

  it("goes by the server's own name for a renamed tool", async () => {
    const tools = [{ ...toolOf("読む"), ownName: "get" }, toolOf("読んだ")];
    const found = await probe({ [callText("読む")]: 0.7, [callText("読んだ")]: 0.3 }, expecting("get"), { tools });
    expect(found.choice).toEqual(exactly(0.7));
  });

  it("leaves unlisted tokens unexplored", async () => {
    const found = await probe(REPLIES, expecting("put"), { mostListed: 1 });
    expect(found.choice.low).toBe(0);
    expect(found.choice.high).toBeGreaterThanOrEqual(0.08);
    expect(found.tools.get).toBeLessThanOrEqual(0.55 + 1e-9);
  });
});

describe("the whole call", () => {
  it("needs the right arguments, and names the likeliest wrong ones", async () => {
    const found = await probe(REPLIES, expecting("get", { key: "colour" }));
    expect(found.call).toEqual(exactly(0.4));
    expect(found.wrongCall).toMatchObject({ reason: "the wrong key", probability: expect.closeTo(0.15, 9) });
    expect(found.wrongCall?.text).toContain('"size of it"');
  });

  it("must fit the parts of the schema that no grammar enforces", async () => {
    const tools = [toolOf("page", { size: { type: "integer", maximum: 50 } })];
    const replies = { [callText("page", { size: 10 })]: 0.3, [callText("page", { size: 100 })]: 0.7 };
    expect((await probe(replies, expecting("page"), { tools })).call).toEqual(exactly(0.3));
  });

  it("must fit a known key that comes as one of an open object's others", async () => {
    const page = toolOf("page", { size: { type: "integer" } }, []);
    const tools = [{ ...page, inputSchema: { ...page.inputSchema, additionalProperties: true } }];
    const replies = { [callText("page", { size: 10 })]: 0.3, [callText("page", { size: "ten" })]: 0.7 };
    expect((await probe(replies, expecting("page"), { tools })).call).toEqual(exactly(0.3));
  });

  it("widens its bounds where the budget ends", async () => {
    const keys = Array.from({ length: 100 }, (_, index) => `${index} a b c d e f ${index % 2 ? "odd" : "even"}`);
    const replies = Object.fromEntries(keys.map((key) => [callText("get", { key }), 0.01]));
    const { call } = await probe(replies, expecting("get", { key: { contains: "odd" } }));
    expect(call?.low).toBeGreaterThan(0);
    expect(call?.low).toBeLessThan(0.3);
    expect(call?.high).toBeGreaterThan(0.7);
  });

  it("keeps apart what it supposes of the wordings that it did not follow", async () => {
    const tools = [toolOf("note", { text: { type: "string" }, ...KEY })];
    const replies = {
      [callText("note", { text: "Buy milk", key: "home" })]: 0.6,
      [callText("note", { text: "Get milk", key: "work" })]: 0.4,
    };
    const found = await probe(replies, expecting("note", { key: "home" }), { tools });
    expect(found.call).toEqual({ low: expect.closeTo(0.6, 9), high: 1 });
    expect(found.callEstimate).toEqual(exactly(1));
  });

  const word = fc.constantFrom("a", "ab", "a b", "é", "e\u0301", "日本", 'q"', "", "b\n");
  const values = fc.record(
    {
      text: word,
      count: fc.constantFrom(1, 10, 12, -1, 1.5),
      tags: fc.array(word, { maxLength: 2 }),
      where: fc.record({ key: word }),
    },
    { requiredKeys: ["text"], noNullPrototype: true },
  );
  const text = fc.oneof(
    word.map((equals) => ({ equals })),
    fc.array(word, { minLength: 1 }).map((any_of) => ({ any_of })),
    fc.constantFrom({ contains: "b" }, { contains: "e" }, { contains: "é" }, { matches: "^a$" }, { matches: "a.b" }),
  );
  const matchers = fc.record(
    {
      text,
      count: fc.constantFrom({ equals: 1 }, { between: [1, 10] }, { equals: 10, optional: true }),
      tags: fc.oneof(
        text.map((some) => ({ some })),
        fc.constantFrom({ equals: ["a"] }, { equals: [] }, { contains: "b" }),
      ),
      where: fc.oneof(
        text.map((key) => ({ has: { key } })),
        word.map((key) => ({ equals: { key } })),
      ),
    },
    { requiredKeys: [] },
  );
  const find = toolOf(
    "find",
    {
      text: { type: "string" },
      count: { type: "number", minimum: 0 },
      tags: { type: "array", items: { type: "string" } },
      where: { type: "object", properties: KEY, required: ["key"] },
    },
    ["text"],
  );

  it("holds the scorer's verdict on any model within its bounds", async () => {
    const weighted = fc.array(fc.tuple(values, fc.integer({ min: 1, max: 9 })), { minLength: 1, maxLength: 4 });
    let tight = 0;
    const property = fc.asyncProperty(
      weighted,
      matchers,
      fc.constantFrom(undefined, 2),
      async (calls, wanted, mostListed) => {
        const task = expecting("find", wanted);
        const total = calls.reduce((sum, [, weight]) => sum + weight, 0);
        const replies: Replies = {};
        let truth = 0;
        for (const [args, weight] of calls) {
          replies[callText("find", args)] = (replies[callText("find", args)] ?? 0) + weight / total;
          const wrong =
            argumentProblem(find.inputSchema, args) ?? wrongKey(task.expect.calls?.[0]?.arguments ?? {}, args);
          if (wrong === undefined) truth += weight / total;
        }
        const { call } = await probe(replies, task, { tools: [find], mostListed });
        const { low, high } = call as NonNullable<typeof call>;
        expect(low).toBeLessThanOrEqual(truth + 1e-9);
        expect(high).toBeGreaterThanOrEqual(truth - 1e-9);
        if (high - low < 1e-9) tight++;
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 120 });
    expect(tight).toBeGreaterThan(60);
  });
});

describe("the prompt", () => {
  it("holds the task's system text and earlier turns", async () => {
    const prober = fakeProber(() => REPLIES);
    const history = [{ user: "Hello." }, { assistant: "Hi." }];
    const task = taskOf({ first: "get" }, { system: "Be brief.", history });
    await probeTask({ prober, task, provider: { ...providerOf(), instructions: "A store." }, by: "choice" });
    const [system, ...turns] = prober.prompts[0] ?? [];
    expect(system?.text).toMatch(/A store\.\s+Be brief\..*Does get_all\./s);
    expect(turns.map(({ role }) => role)).toEqual(["user", "assistant", "user"]);
  });

  it("has its prefix evaluated once, and every token is counted", async () => {
    const prober = fakeProber(() => REPLIES);
    const costs = [];
    for (const prompt of ["One.", "Two.", "Three."]) {
      const task = taskOf({ first: "get" }, { prompt });
      costs.push((await probeTask({ prober, task, provider: providerOf(), by: "choice" })).cost);
    }
    expect(costs.map(({ prefixTokens }) => prefixTokens > 0)).toEqual([true, false, false]);
    expect(costs[1]?.evaluatedTokens).toBeLessThan(15);
    expect(costs.reduce((sum, cost) => sum + cost.evaluatedTokens, 0)).toBe(prober.usage.evaluatedTokens);
  });

  it("is refused where it does not fit, or where the task names no first move", async () => {
    await expect(probe(REPLIES, expecting("get"), { contextSize: 100 })).rejects.toThrow(PromptTooLong);
    await expect(probe(REPLIES, taskOf({ answer: "red" }))).rejects.toThrow(/Add first or calls/);
  });
});

describe("the key", () => {
  const prober = fakeProber(() => REPLIES);
  const base: ProbeOptions = { prober, task: expecting("get", { key: "a" }), provider: providerOf(), by: "call" };
  const reworded = TOOLS.map((tool) => ({ ...tool, description: "Other words." }));

  it.each<[string, Partial<ProbeOptions>]>([
    ["a description", { provider: providerOf(reworded) }],
    ["the order of tools", { provider: providerOf(TOOLS.toReversed()) }],
    ["the instructions", { provider: { ...providerOf(), instructions: "Hello." } }],
    ["the right tool", { task: expecting("put", { key: "a" }) }],
    ["a matcher", { task: expecting("get", { key: "b" }) }],
    ["the measure", { by: "choice" }],
    ["the temperature", { prober: { ...prober, temperature: 1 } }],
    ["the weights", { prober: { ...prober, identity: { ...prober.identity, digest: "other" } } }],
  ])("changes with %s", (_, change) => {
    expect(probeKey({ ...base, ...change })).not.toBe(probeKey(base));
  });

  it("ignores the tool set's name, and costs no token", () => {
    expect(probeKey({ ...base, provider: { tools: TOOLS, toolset: { name: "other" } } })).toBe(probeKey(base));
    expect(prober.usage.passes).toBe(0);
  });
});
