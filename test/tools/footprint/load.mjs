// A load of known weight. As it ends, it appends what the kernel says that it used to the file in its last argument.
import { spawnSync } from "node:child_process";
import { appendFileSync, closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const [kind, amount, report] = process.argv.slice(2);
const size = Number(amount);

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

if (kind === "busy") {
  while (cpuSeconds() < size);
} else if (kind === "hold") {
  globalThis.held = Buffer.alloc(size, 1);
  await sleep(800);
} else if (kind === "write") {
  const file = openSync(`${report}.data`, "w");
  const block = Buffer.alloc(1e6, 1);
  for (let written = 0; written < size; ) written += writeSync(file, block);
  closeSync(file);
} else if (kind === "read") {
  readFileSync(`${report}.data`);
} else if (kind === "children") {
  for (let child = 0; child < size; child++) spawnSync(process.execPath, [process.argv[1], "write", "1000000", report]);
}
appendFileSync(report, `${JSON.stringify({ cpuSeconds: cpuSeconds(), wallSeconds: process.uptime() })}\n`);
