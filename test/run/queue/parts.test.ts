import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, it } from "vitest";
import { inputsFor } from "../../../src/run/queue/own-inputs.js";
import { modelLabel, VERSION } from "../../../src/run/queue/protocol.js";
import { parseAddress } from "../../../src/run/queue/redis.js";
import { runTrial } from "../../../src/run/run.js";
import { loadSettings } from "../../../src/run/settings.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { freePort } from "./support.js";

it("reads any encoded password from an address, and shows the address without it", () => {
  const property = fc.property(fc.string({ unit: "grapheme", minLength: 1 }), (password) => {
    expect(parseAddress(`rediss://me:${encodeURIComponent(password)}@[::1]:7000/2`)).toEqual({
      address: "rediss://[::1]:7000/2",
      options: { host: "::1", port: 7000, db: 2, username: "me", password, tls: {} },
    });
  });
  fc.assert(property, { seed: 1 });
});

it.each([
  "",
  "hush",
  "redis://",
  "http://:hush@a.test",
  "redis://me:12/hush@a.test",
  "redis://me:1#hush@a.test",
  "redis://:hush%@a.test",
  "redis://a.test?password=hush",
])("refuses the address %j without repeating it", (text) =>
  expect(() => parseAddress(text)).toThrow(/^--queue must be(?!.*hush)/),
);

it("knows a model by the same label wherever its file lies", () => {
  const specs = [
    "gguf:/a/m.gguf",
    "gguf:C:\\b\\m.gguf",
    "openai:models/m.gguf",
    "openai:org/m",
    "hf:org/m:Q4",
    "ollama:org/m:4b",
  ];
  expect(specs.map(modelLabel)).toEqual(["gguf:m.gguf", "gguf:m.gguf", "openai:m.gguf", ...specs.slice(3)]);
});

it("takes no path, version or recording from an order", () => {
  const file = join(writeFiles(tempFolder(), { "mine.yaml": "{ name: mine, extends: compact }" }), "mine.yaml");
  const [{ hash }] = loadToolsets([file]);
  const settings = loadSettings({ scenarios: "slowest-span", toolsets: "naive" });
  const order = { format: 1, version: VERSION, scenarios: [], toolsets: [{ name: "mine", hash }], settings } as const;
  const none = { scenarios: [], toolsets: [] };
  const own = { ...settings, toolsets: [file] };
  expect(inputsFor(order, own, none).toolsets).toMatchObject([{ name: "mine" }]);
  expect(() => inputsFor({ ...order, toolsets: [{ name: file, hash }] }, settings, none)).toThrow(/has no tool set/);
  expect(() => inputsFor({ ...order, version: "0.0.0" }, own, none)).toThrow(/Install the same/);
  expect(() => inputsFor({ ...order, recording: "abc" }, own, none)).toThrow(/same --replay/);
});

it("refuses to record on a queue", async () => {
  await expect(runTrial(loadSettings({ record: "calls.json" }), { queue: "" })).rejects.toThrow(
    /--record .* excludes --queue/,
  );
});

it("prints the install command when the optional packages are missing", async () => {
  const folder = writeFiles(tempFolder(), {
    "hide.mjs": `export const resolve = (name, context, next) => next(name === "bullmq" ? "not-installed" : name, context);`,
    "register.mjs": `import { register } from "node:module"; register("./hide.mjs", import.meta.url);`,
  });
  const env = { NODE_OPTIONS: `--import ${pathToFileURL(join(folder, "register.mjs"))}` };
  const result = await tooltrial(
    [
      "worker",
      "--model",
      "reference",
      "--scenarios",
      "slowest-span",
      "--queue",
      `redis://127.0.0.1:${await freePort()}`,
    ],
    { env },
  );
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("npm install bullmq@6 ioredis@5") });
});
