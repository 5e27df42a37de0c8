import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { download } from "../../src/model/hub/download.js";
import { findFile } from "../../src/model/hub/find-file.js";
import { hubModel } from "../../src/model/hub/reference.js";
import { sourceOf } from "../../src/model/in-process/source.js";
import { openModel } from "../../src/model/open.js";
import type { DownloadWatcher } from "../../src/model/types.js";
import { tempFolder } from "../support/cli.js";
import { fakeHub } from "../support/fake-hub.js";
import { closedLater, settingsWith } from "./support.js";

const SPEC = "hf:acme/Tiny-GGUF:Q4_K_M";
const BYTES = randomBytes(300_000);
afterEach(() => vi.unstubAllEnvs());

async function setUp(options?: Parameters<typeof fakeHub>[2]) {
  const files = { "tiny one-q4_k_m.gguf": BYTES, "tiny-Q8_0.gguf": Buffer.from("other") };
  const hub = closedLater(await fakeHub("acme/Tiny-GGUF", files, options));
  for (const [name, value] of Object.entries(hub.env)) vi.stubEnv(name, value);
  const cacheDir = tempFolder();
  const { path } = hubModel(SPEC, cacheDir);
  const warnings: string[] = [];
  const get = (spec = SPEC, watcher: DownloadWatcher = { progress() {} }) =>
    download(hubModel(spec, cacheDir), cacheDir, watcher, (text) => warnings.push(text));
  const whole = () => readFileSync(path).equals(BYTES) && readdirSync(dirname(path)).length === 1;
  return { hub, cacheDir, path, get, whole, warnings, ranges: () => hub.transfers.map(({ range }) => range) };
}

test("a model is announced and downloaded once, however its name is spelt", async () => {
  const { hub, cacheDir, whole } = await setUp();
  const warnings: string[] = [];
  await (await sourceOf(SPEC, settingsWith({ cacheDir }), (text) => warnings.push(text))).fetch?.();
  expect(whole()).toBe(true);
  expect(warnings).toEqual([expect.stringContaining("Downloading 1 MB")]);
  expect((await sourceOf("hf:ACME/tiny-gguf:q4_k_m", settingsWith({ cacheDir }), () => {})).fetch).toBeUndefined();
  expect(hub.transfers).toHaveLength(1);
});

test("a dry run does not reach the hub", async () => {
  const { hub, cacheDir } = await setUp();
  const opening = openModel(SPEC, settingsWith({ cacheDir, dryRun: true }), () => {});
  await expect(opening).rejects.toMatchObject({
    name: "ModelError",
    message: expect.stringContaining("not been downloaded"),
  });
  expect([hub.requests, readdirSync(cacheDir)]).toEqual([[], []]);
});

test("a transfer that keeps breaking goes on from where it stopped", async () => {
  const cut = { cutAfter: 10_000 };
  const { get, whole, ranges } = await setUp({ mishaps: [cut, { status: 503 }, cut, cut, cut, cut] });
  await get();
  expect(whole()).toBe(true);
  expect(ranges()).toEqual([0, 1, 1, 2, 3, 4, 5].map((cuts) => `bytes=${cuts * 10_000}-`));
});

test("the hub's rate limit is waited for, and one that outlasts the waiting asks for a token", async () => {
  const limited = (seconds: number) => ({ status: 429, headers: { ratelimit: `"api";r=0;t=${seconds}` } });
  const { get, whole, hub, warnings } = await setUp({ mishaps: [limited(3600), limited(1), limited(3600)] });
  await expect(get()).rejects.toThrow("HF_TOKEN");
  expect(hub.transfers).toHaveLength(1);
  const started = Date.now();
  vi.stubEnv("HF_TOKEN", "mine");
  await expect(get()).rejects.toThrow(/keeps what has arrived\.$/);
  expect([warnings, Date.now() - started >= 990]).toEqual([["The hub answered HTTP 429. Trying again in 1 s."], true]);
  await get();
  expect(whole()).toBe(true);
});

test("an interrupted download is no model, and the next one keeps its bytes", async () => {
  const { get, path, whole, ranges } = await setUp({ mishaps: [{ stallAfter: 20_000 }] });
  const stop = new AbortController();
  const stopping = get(SPEC, { signal: stop.signal, progress: (_, done) => done === 20_000 && stop.abort() });
  await expect(stopping).rejects.toMatchObject({ name: "AbortError" });
  expect(existsSync(path)).toBe(false);
  await get();
  expect([whole(), ranges()]).toEqual([true, ["bytes=0-", "bytes=20000-"]]);
});

test("a mirror that ignores the range still gives the right file", async () => {
  const { get, whole } = await setUp({ mishaps: [{ cutAfter: 10_000 }, { ignoreRange: true }] });
  await get();
  expect(whole()).toBe(true);
});

test("a file with the wrong checksum is deleted", async () => {
  const { get, path, whole } = await setUp({ mishaps: [{ corrupt: true }] });
  await expect(get()).rejects.toThrow(/sha256 is .* not the hub's/);
  expect(readdirSync(dirname(path))).toEqual([]);
  await get();
  expect(whole()).toBe(true);
});

test("several downloads at once leave one whole file", async () => {
  const { get, whole } = await setUp({ mishaps: [{ cutAfter: 10_000 }] });
  await Promise.all([get(), get(), get()]);
  expect(whole()).toBe(true);
});

test("a gated model needs the token, which goes to the hub alone", async () => {
  const { hub, get, whole } = await setUp({ token: "hf_test" });
  await expect(get()).rejects.toThrow("set HF_TOKEN");
  vi.stubEnv("HF_TOKEN", "hf_test");
  await get();
  expect([whole(), hub.transfers[0]?.authorization]).toEqual([true, undefined]);
});

test("a refusal is not blamed on a licence alone, and is not asked again", async () => {
  const { hub, get } = await setUp({ mishaps: [{ status: 403 }] });
  await expect(get()).rejects.toThrow(/HTTP 403\. If it is gated.* mirror or proxy .*gguf:FILE/);
  expect(hub.transfers).toHaveLength(1);
});

test("a hub that is down is the model's failure, not the user's", async () => {
  const { hub, get } = await setUp();
  await hub.close();
  await expect(get()).rejects.toMatchObject({ name: "ModelError", message: expect.stringContaining("ECONNREFUSED") });
});

test.each([
  ["hf:acme/Tiny-GGUF:Q4_KM", 'Did you mean "Q4_K_M"? It has Q4_K_M, Q8_0.'],
  ["hf:acme/Tinny:Q4_K_M", 'has no model "acme/Tinny"'],
  ["hf:acme", "Write hf:OWNER/REPO:QUANT"],
  ["hf:../up:Q4_K_M", "Write hf:OWNER/REPO:QUANT"],
  ["hf:acme/Tiny-GGUF:../up", "Write hf:OWNER/REPO:QUANT"],
])("%s is bad input", async (spec, advice) => {
  const { get } = await setUp();
  await expect(async () => get(spec)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(advice),
  });
});

test.each([
  ["F16", ["mmproj-model-f16.gguf", "m-bf16.gguf", "m-f16.gguf"], "/m-f16.gguf"],
  ["Q4_K", ["m.Q4_K_M.gguf", "m.Q4_K.gguf", "m.IQ4_K.gguf"], "/m.Q4_K.gguf"],
  ["Q4_K_M", ["m-q4_k_m-00001-of-00002.gguf", "m-q4_k_m.gguf"], "/m-q4_k_m.gguf"],
  ["UD-Q4_K_XL", ["m-UD-Q4_K_XL.gguf"], "/m-UD-Q4_K_XL.gguf"],
  ["big-Q4_0", ["small-Q4_0.gguf", "big-Q4_0.gguf"], "/big-Q4_0.gguf"],
  ["Q4_0", ["small-Q4_0.gguf", "big-Q4_0.gguf"], "hf:a/b:SMALL-Q4_0, hf:a/b:BIG-Q4_0"],
  ["Q8_0", ["Q8_0/m-Q8_0-00001-of-00002.gguf"], "only in parts"],
  ["Q8_0", ["model.safetensors"], "no GGUF file"],
])("%s among %j gives %s", (quant, names, expected) => {
  const siblings = names.map((rfilename) => ({ rfilename, lfs: { sha256: "", size: 1 } }));
  const find = () => findFile(hubModel(`hf:a/b:${quant}`, ""), { sha: "c", siblings }).path;
  if (expected.startsWith("/")) expect(find()).toBe(`/a/b/resolve/c${expected}`);
  else expect(find).toThrow(expected);
});
