// Runs the benchmarks that are named, or all of them. Exits 1 when a figure misses its target.
import { availableParallelism, cpus } from "node:os";

const NAMES = ["harness", "report", "serve", "queue", "in-process", "probes"];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : NAMES;
const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${NAMES.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  const { default: measure } = await import(`./${name}.mjs`);
  for await (const { what, value, target, detail, met } of await measure()) {
    const mark = met === undefined ? "" : met ? "ok" : "MISSED";
    console.log(`  ${mark.padEnd(7)}${what}: ${value}${target ? ` (target: ${target})` : ""}`);
    if (detail) console.log(`         ${detail}`);
    if (met === false) process.exitCode = 1;
  }
}
