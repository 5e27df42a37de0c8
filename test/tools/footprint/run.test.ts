import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { hasProc } from "../../../src/tools/footprint/proc.js";
import { tooltrial } from "../../support/cli.js";
import { needs } from "../../support/needs.js";
import { WEIGHTY_TRIAL, weightyTrial } from "./support.js";

const MB = 1e6;

it.runIf(needs("Linux's /proc", hasProc()))("records a stdio server's footprint and latency in a run", async () => {
  const cwd = weightyTrial();
  const serversAfter = async (seeds: string) => {
    const { code, stderr } = await tooltrial(["run", ...WEIGHTY_TRIAL, "--seeds", seeds, "--out", "run"], { cwd });
    expect(code, stderr).toBe(0);
    const text = readFileSync(join(cwd, "run", "footprint.json"), "utf8");
    expect(text).not.toContain(cwd);
    return JSON.parse(text).servers;
  };

  const [{ figures, latencyMs, ...counts }] = await serversAfter("3");
  expect(counts).toEqual({ toolset: "weighty", starts: 1, calls: 3, notes: [] });
  expect(figures.memoryMaxBytes).toBeGreaterThan(100 * MB);
  expect(figures.memoryMaxBytes).toBeLessThan(200 * MB);
  expect(figures.writtenBytes / MB).toBeCloseTo(30, 1);
  expect(figures.cpuSeconds).toBeGreaterThan(0);
  expect(figures.diskSizeBytes).toBeGreaterThan(0);
  expect(latencyMs.p50).toBeGreaterThan(145);
  expect(latencyMs.mean * 3).toBeLessThan(figures.wallSeconds * 1000);

  expect(await serversAfter("4")).toMatchObject([{ calls: 3 }, { calls: 1 }]);
});
