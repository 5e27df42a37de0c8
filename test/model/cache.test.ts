import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/cli.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { ask, closedLater, FIND_BOOK, modelAt, OPENING, onOpenAi } from "./support.js";

const entriesIn = (dir: string) => readdirSync(join(dir, "responses")).map((name) => join(dir, "responses", name));
const cached = () => ({ cache: true, cacheDir: tempFolder(), calls: "prompted" as const });
function counting() {
  let count = 0;
  return () => `reply ${++count}`;
}

test("the second time, the same reply costs no model call, not even the trial of tools", async () => {
  const settings = { ...cached(), calls: "auto" as const };
  const { model, server } = await onOpenAi(() => ({ calls: [{ name: "list_shelves" }] }), settings);
  expect(await model.isCached?.(ask())).toBe(false);
  const first = await model.complete(ask());
  const calls = server.requests.length + server.probes.length;

  const again = (await modelAt("openai:fake", server.url, settings)).model;
  expect(await again.isCached?.(ask())).toBe(true);
  expect(await again.complete(ask())).toEqual({ ...first, fromCache: true });
  expect(server.requests.length + server.probes.length).toBe(calls);
});

test("every part of a request is in its key", async () => {
  const { model, server } = await onOpenAi(counting(), { ...cached(), calls: "native" });
  const { title, limit } = FIND_BOOK.inputSchema.properties;
  const requests = [
    ask(),
    ask({ seed: 8 }),
    ask({ messages: [...OPENING.slice(0, 1), { role: "user", text: "Is Emma in stock? " }] }),
    ask({ tools: [FIND_BOOK] }),
    ask({ tools: [{ ...FIND_BOOK, description: "Find one" }] }),
    ask({ tools: [{ ...FIND_BOOK, inputSchema: { ...FIND_BOOK.inputSchema, properties: { limit, title } } }] }),
    ask({ answerSchema: { type: "object" } }),
  ];
  for (const request of [...requests, ...requests]) await model.complete(request);
  expect(server.requests).toHaveLength(requests.length);
});

test("two seeds share no answer, even where the server takes no seed", async () => {
  const next = counting();
  const refusal = { status: 400, body: [{ error: { message: 'Unknown name "seed"' } }] };
  const { model } = await onOpenAi((request) => ("seed" in request ? refusal : next()), cached());
  const texts = [];
  for (const seed of [1, 2, 1, 2]) texts.push((await model.complete(ask({ seed }))).text);
  expect(texts).toEqual(["reply 1", "reply 2", "reply 1", "reply 2"]);
});

test("another model, server or setting shares nothing", async () => {
  const settings = cached();
  const next = counting();
  const one = closedLater(await fakeOpenAi(next, { models: ["fake", "other"] }));
  const two = closedLater(await fakeOpenAi(next));
  const variants = [
    ["openai:fake", one.url, {}],
    ["openai:other", one.url, {}],
    ["openai:fake", two.url, {}],
    ["openai:fake", one.url, { temperature: 0 }],
    ["openai:fake", one.url, { maxOutputTokens: 100 }],
    ["openai:fake", one.url, { contextSize: 4096 }],
    ["openai:fake", one.url, { calls: "constrained" }],
    ["openai:fake", one.url, { cache: false }],
  ] as const;
  for (const [spec, url, changes] of variants) {
    const { model } = await modelAt(spec, url, { ...settings, ...changes });
    expect((await model.complete(ask())).fromCache).toBeUndefined();
  }
});

test("neither an error nor an overflow is stored", async () => {
  const replies = [
    { status: 400, body: { error: "no" } },
    { status: 400, body: { error: { message: "too long", code: "context_length_exceeded" } } },
    "fine",
  ];
  const { model } = await onOpenAi(() => replies.shift() ?? "", cached());
  await expect(model.complete(ask())).rejects.toThrow("answered 400");
  expect((await model.complete(ask())).stop).toBe("context_overflow");
  expect((await model.complete(ask())).text).toBe("fine");
});

test.each<[string, (text: string) => string]>([
  ["emptied", () => ""],
  ["torn", (text) => text.slice(0, -9)],
  ["altered", (text) => text.replace("reply 1", "reply 9")],
  ["of a later format", (text) => text.replace('"format":1', '"format":2')],
])("an entry that is %s is asked for again, and replaced", async (_, damage) => {
  const settings = cached();
  const { model } = await onOpenAi(counting(), settings);
  await model.complete(ask());
  await model.close();
  for (const file of entriesIn(settings.cacheDir)) writeFileSync(file, damage(readFileSync(file, "utf8")));
  expect((await model.complete(ask())).text).toBe("reply 2");
  expect(await model.complete(ask())).toMatchObject({ text: "reply 2", fromCache: true });
});

test("past its limit, it drops what was used longest ago, and no file of anyone else", async () => {
  const settings = { ...cached(), cacheSizeMb: 0.1 };
  mkdirSync(join(settings.cacheDir, "responses"));
  const foreign = join(settings.cacheDir, "responses", "notes.txt");
  writeFileSync(foreign, "mine");
  utimesSync(foreign, 0, 0);
  const { model } = await onOpenAi(counting(), settings);
  for (let seed = 1; seed <= 60; seed++) {
    await model.complete(ask({ seed }));
    await model.complete(ask({ seed: 0 }));
  }
  await model.close();
  expect(entriesIn(settings.cacheDir).length * 4096).toBeLessThan(1.2 * 0.1 * 2 ** 20);
  const kept = await Promise.all([0, 1, 60].map((seed) => model.isCached?.(ask({ seed }))));
  expect(kept).toEqual([true, false, true]);
  expect(statSync(foreign).size).toBe(4);
});

test("a folder that cannot be written costs one warning, and no reply", async () => {
  const cacheDir = join(tempFolder(), "file");
  writeFileSync(cacheDir, "");
  const { model, warnings } = await onOpenAi(counting(), { ...cached(), cacheDir });
  await model.complete(ask());
  expect((await model.complete(ask({ seed: 8 }))).text).toBe("reply 2");
  expect(warnings).toEqual([expect.stringContaining("--no-cache")]);
});
