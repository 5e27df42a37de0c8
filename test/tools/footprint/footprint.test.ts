import { execFileSync } from "node:child_process";
import { existsSync, linkSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { compare } from "../../../src/tools/footprint/baseline.js";
import { measureCommand } from "../../../src/tools/footprint/command.js";
import { diskSize } from "../../../src/tools/footprint/disk-size.js";
import { createDistribution } from "../../../src/tools/footprint/distribution.js";
import { medianFigures, UNMEASURED } from "../../../src/tools/footprint/figures.js";
import { hasProc, readStat } from "../../../src/tools/footprint/proc.js";
import { startTooltrial, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { needs } from "../../support/needs.js";

const LOAD = fileURLToPath(new URL("load.mjs", import.meta.url));
const MB = 1e6;

function reportsIn(file: string) {
  return readFileSync(file, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

async function measure(kind: string, amount: number, report = join(tempFolder(), "report")) {
  const { figures } = await measureCommand([process.execPath, LOAD, kind, String(amount), report], { runs: 1 });
  return { figures: figures as Record<string, number>, reports: reportsIn(report), report };
}

function isRunning(pid: number) {
  return readStat(pid)?.ended === false;
}

describe.runIf(needs("Linux's /proc", hasProc()))("the meter", () => {
  it("sees one busy core as the load itself does", async () => {
    const { figures, reports } = await measure("busy", 1);
    const [own] = reports;
    expect(figures.cpuSeconds).toBeGreaterThan(own.cpuSeconds - 0.03);
    expect(figures.cpuSeconds).toBeLessThan(own.cpuSeconds + 0.1);
    // On a quiet machine both are 1. On a busy one, the load got less than a core and knows it.
    expect(figures.cpuCores / (own.cpuSeconds / own.wallSeconds)).toBeGreaterThan(0.75);
    expect(figures.cpuCores).toBeLessThan(1.15);
  });

  it("sees 100 MB held", async () => {
    const [idle, holding] = [await measure("hold", 0), await measure("hold", 100 * MB)];
    const { memoryMeanBytes, memoryP95Bytes, memoryMaxBytes, cpuSeconds } = holding.figures;
    for (const name of ["memoryP95Bytes", "memoryMaxBytes"]) {
      expect(Math.abs(holding.figures[name] - idle.figures[name] - 100 * MB)).toBeLessThan(8 * MB);
    }
    expect(memoryMeanBytes).toBeLessThan(memoryP95Bytes);
    expect(memoryP95Bytes).toBeLessThanOrEqual(memoryMaxBytes);
    expect(cpuSeconds).toBeLessThan(holding.reports[0].cpuSeconds + 0.15);
  });

  it("sees 100 MB written, and read back", async () => {
    const writing = await measure("write", 100 * MB);
    expect(writing.figures.writtenBytes / MB).toBeCloseTo(100, 1);
    expect(writing.figures.readBytes).toBeLessThan(2 * MB);
    const { figures } = await measure("read", 0, writing.report);
    expect(Math.abs(figures.readBytes - 100 * MB)).toBeLessThan(2 * MB);
    expect(figures.writtenBytes).toBeLessThan(0.01 * MB);
  });

  it("counts reaped children once", async () => {
    const { figures, reports } = await measure("children", 8);
    const own = reports.reduce((sum, report) => sum + report.cpuSeconds, 0);
    expect(reports).toHaveLength(9);
    expect(figures.writtenBytes / MB).toBeCloseTo(8, 1);
    expect(figures.cpuSeconds).toBeGreaterThan(own - 0.03);
    expect(figures.cpuSeconds).toBeLessThan(own * 1.3 + 0.1);
  });

  it("counts children too brief for any sample, to the byte", async () => {
    const script = "for i in 1 2 3 4 5; do head -c 1000 /dev/zero; done >/dev/null";
    expect((await measureCommand(["sh", "-c", script], { runs: 1 })).figures.writtenBytes).toBe(5000);
  });

  it("counts an orphan, and ends what a run leaves behind", async () => {
    const pidFile = join(tempFolder(), "pid");
    const orphan = `(sh -c 'head -c 3000000 /dev/zero >/dev/null; echo $$ >"$0"; exec sleep 600' "$0" &)`;
    const script = `${orphan}; while [ ! -s "$0" ]; do sleep 0.05; done`;
    const { figures } = await measureCommand(["sh", "-c", script, pidFile], { runs: 1 });
    expect(Number(figures.writtenBytes) / MB).toBeCloseTo(3, 1);
    expect(isRunning(Number(readFileSync(pidFile, "utf8")))).toBe(false);
  });

  it("holds a server's input open, and stops it after --duration", async () => {
    const { figures } = await measureCommand(["cat"], { runs: 1, durationMs: 300 });
    expect(figures.wallSeconds).toBeGreaterThan(0.29);
    expect(figures.memoryMaxBytes).toBeGreaterThan(0);
  });
});

describe.runIf(needs("Linux's /proc", hasProc()))("tooltrial footprint", () => {
  const writer = (bytes: number) => ["--", "sh", "-c", `head -c ${bytes} /dev/zero >/dev/null; sleep 0.1`];

  it("takes the median of three runs, and keeps the command's output off stdout", async () => {
    const script =
      "echo x >>count; set -- 1 9 2; shift $(($(wc -l <count) - 1)); head -c $1000000 /dev/zero >out; echo hi";
    const { code, stdout, stderr } = await tooltrial(["footprint", "--format", "json", "--", "sh", "-c", script]);
    expect([code, stderr]).toEqual([0, "hi\nhi\nhi\n"]);
    expect(JSON.parse(stdout)).toMatchObject({ format: 1, runs: 3 });
    expect(JSON.parse(stdout).figures.writtenBytes / MB).toBeCloseTo(2, 2);
  });

  it("exits 1 on a regression past the threshold, and keeps the baseline", async () => {
    const cwd = tempFolder();
    expect((await tooltrial(["footprint", "--save", "base.json", ...writer(2 * MB)], { cwd })).code).toBe(0);
    const saved = readFileSync(join(cwd, "base.json"), "utf8");
    expect(JSON.parse(saved)).toMatchObject({ format: 1, figures: { writtenBytes: 2 * MB } });

    const against = ["footprint", "--baseline", "base.json"];
    const worse = await tooltrial([...against, "--save", "base.json", ...writer(3 * MB)], { cwd });
    expect(worse.code).toBe(1);
    expect(worse.stdout).toMatch(/written +3\.0 MB +2\.0 MB +\+50% +regressed/);
    expect(readFileSync(join(cwd, "base.json"), "utf8")).toBe(saved);
    expect((await tooltrial([...against, "--threshold", "60%", ...writer(3 * MB)], { cwd })).code).toBe(0);
  });

  it.each([
    [["--", "no-such-program"], 2, /Cannot run "no-such-program"/],
    [["--", "sh", "-c", "exit 7"], 4, /failed with status 7/],
    [["--baseline", "old.json", "--", "touch", "ran"], 2, /old\.json.*format/],
    [["--size", "missing", "--", "touch", "ran"], 2, /size of missing/],
    [["--threshold", "0.2", "--", "true"], 2, /such as 20%/],
  ])("explains %j", async (args, code, message) => {
    const cwd = writeFiles(tempFolder(), { "old.json": JSON.stringify({ format: 2, figures: UNMEASURED }) });
    expect(await tooltrial(["footprint", ...args], { cwd })).toMatchObject({
      code,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(join(cwd, "ran"))).toBe(false);
  });

  it("ends the command when interrupted", async () => {
    const { child, done } = startTooltrial(["footprint", "--", "sh", "-c", "echo $$; exec sleep 600"]);
    const pid = await new Promise((resolve) => child.stderr.once("data", resolve));
    child.kill("SIGINT");
    expect((await done).code).toBe(130);
    expect(isRunning(Number(pid))).toBe(false);
  });

  it("ends the command when tooltrial is killed outright", async () => {
    const { child } = startTooltrial(["footprint", "--", "sh", "-c", "sleep 0.5; echo $$; exec sleep 30"]);
    const pid = await new Promise((resolve) => child.stderr.once("data", resolve));
    child.kill("SIGKILL");
    await expect.poll(() => isRunning(Number(pid)), { timeout: 10_000 }).toBe(false);
  });

  it("sizes folders as du does, and leaves a command's output out", async () => {
    const folder = writeFiles(tempFolder(), { a: "x".repeat(50_000), "sub/b": "y" });
    linkSync(join(folder, "a"), join(folder, "same"));
    symlinkSync(folder, join(folder, "loop"));
    expect(diskSize([folder])).toBe(Number.parseInt(execFileSync("du", ["-sB1", folder]).toString(), 10));
    writeFileSync(join(folder, "copy"), "old");
    const { figures } = await measureCommand(["/bin/cp", join(folder, "a"), join(folder, "copy")], { runs: 1 });
    expect(figures.diskSizeBytes).toBe(diskSize(["/bin/cp", join(folder, "a")]));
  });
});

it("says what it cannot measure off Linux", async () => {
  const platform = vi.spyOn(process, "platform", "get").mockReturnValue("darwin");
  const measured = await measureCommand([process.execPath, "-e", "0"], { runs: 1 }).finally(() =>
    platform.mockRestore(),
  );
  expect(measured.figures).toEqual({
    ...UNMEASURED,
    wallSeconds: expect.any(Number),
    diskSizeBytes: expect.any(Number),
  });
  expect(measured.notes).toEqual([expect.stringMatching(/CPU time, memory and bytes.*cannot be measured/)]);
});

it("calls growth a regression only past both the threshold and the noise, and names what it could not compare", () => {
  const before = {
    ...UNMEASURED,
    wallSeconds: 1,
    cpuSeconds: 0.01,
    memoryMaxBytes: 100 * MB,
    readBytes: 0,
    writtenBytes: 1,
  };
  const now = { ...UNMEASURED, wallSeconds: 9, cpuSeconds: 0.03, memoryMaxBytes: 119 * MB, readBytes: MB };
  expect(compare(before, now, 0.2)).toMatchObject({ regressions: ["readBytes"], notCompared: ["writtenBytes"] });
});

it("takes medians over the runs that measured a figure", () => {
  const runs = [4, null, 1].map((cpuSeconds) => ({ ...UNMEASURED, cpuSeconds }));
  expect(medianFigures(runs)).toEqual({ ...UNMEASURED, cpuSeconds: 2.5 });
});

it("summarises weighted values as a sorted list of them would", () => {
  const samples = fc.array(fc.tuple(fc.nat(1e9), fc.integer({ min: 1, max: 5 })), { minLength: 1 });
  const property = fc.property(samples, (pairs) => {
    const distribution = createDistribution();
    for (const [value, weight] of pairs) distribution.add(value, weight);
    const all = pairs.flatMap(([value, weight]) => Array(weight).fill(value)).sort((a, b) => a - b);
    const p95 = all[Math.ceil(all.length * 0.95) - 1];
    expect(distribution.summary()).toMatchObject({ max: all.at(-1), mean: all.reduce((a, b) => a + b) / all.length });
    expect(Math.abs(Number(distribution.summary()?.p95) - p95)).toBeLessThanOrEqual(p95 / 2000);
  });
  fc.assert(property, { seed: 1 });
});
