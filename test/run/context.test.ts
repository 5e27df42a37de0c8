import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { gate, InputError, run } from "../../src/index.js";
import { office, task, wordMatcher } from "../library/support.js";
import { tempFolder } from "../support/cli.js";
import { fakeOpenAi } from "../support/fake-openai.js";

const long = (word) => ({ get_hours: `${word} `.repeat(10_000) });
const contextOf = ({ folder }) => JSON.parse(readFileSync(join(folder, "run.json"), "utf8")).settings.contextSize;
const common = () => ({ scenarios: task("owner"), seeds: 1, cache: false });

test("the context grows to fit the definitions, and stays where they fit", async () => {
  const playing = (changes) => run({ ...common(), toolsets: office(changes), model: "reference", out: tempFolder() });
  const [small, large] = [await playing({}), await playing(long("time"))];
  expect([contextOf(small), contextOf(large)]).toEqual([8192, 20_480]);
  expect(large.summary.arms[0].solved.value).toBe(1);
});

test("definitions that do not fit the user's context are refused, whatever an undecided gate counts as", async () => {
  const model = wordMatcher();
  const sides = { base: office(long("time")), head: office(long("hour")) };
  const gating = gate({ ...common(), ...sides, model, contextSize: 8192, onUndecided: "pass" });
  await expect(gating).rejects.toBeInstanceOf(InputError);
  await expect(gating).rejects.toThrow("Raise --context-size");
  expect(model.requests).toEqual([]);
});

test("definitions that no setting could fit are refused before the server gets any request", async () => {
  const server = await fakeOpenAi(() => "No.", { props: {} });
  const running = run({
    ...common(),
    toolsets: office(long("time")),
    model: "openai:fake",
    baseUrl: server.url,
    out: tempFolder(),
  });
  await expect(running).rejects.toThrow("It holds at most 8192");
  expect([server.requests, server.probes]).toEqual([[], []]);
});
