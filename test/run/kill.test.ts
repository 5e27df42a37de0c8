import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { startTooltrial, tempFolder, tooltrial } from "../support/cli.js";
import { contentOf, stubModel, wander } from "./support.js";

test("a run that is killed at 50 random points ends with the episodes of an undisturbed one", async () => {
  let onRequest = () => {};
  const model = await stubModel((request) => {
    onRequest();
    return wander(request);
  });
  const [calm, troubled] = [tempFolder(), tempFolder()];
  const flags = ["run", ...model.flags, "--scenarios", "easy", "--seeds", "10", "--concurrency", "3"];
  expect((await tooltrial([...flags, "--out", calm])).code).toBe(0);

  // One cache for all attempts, so that the kills hit its writes too.
  const env = { TOOLTRIAL_CACHE_DIR: tempFolder() };
  const points = fc.sample(fc.tuple(fc.integer({ min: 1, max: 14 }), fc.nat(8)), { seed: 4, numRuns: 50 });
  for (const [requests, delay] of points) {
    const { child, done } = startTooltrial([...flags, "--out", troubled], { env });
    let seen = 0;
    onRequest = () => {
      if (++seen === requests) void sleep(delay).then(() => child.kill("SIGKILL"));
    };
    await done;
    expect(child.signalCode).toBe("SIGKILL");
  }
  onRequest = () => {};
  expect(contentOf(troubled).length).toBeGreaterThan(20);

  expect((await tooltrial([...flags, "--out", troubled], { env })).code).toBe(0);
  expect(contentOf(troubled)).toEqual(contentOf(calm));
  expect(readdirSync(troubled).sort()).toEqual(["episodes.jsonl", "run.json", "tools.json"]);
}, 400_000);
