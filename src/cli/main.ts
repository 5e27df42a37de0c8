#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { forLog, forTerminal } from "../base/escape.js";

type Load = () => Promise<{ define(command: Command): void }>;

// Only the command that was asked for is imported, which keeps `--help` quick.
const COMMANDS: [name: string, summary: string, load: Load][] = [
  ["demo", "compare two bundled designs on whatever model is at hand", () => import("./demo.js")],
  ["run", "play scenarios against tool sets and compare them", () => import("./run.js")],
  ["probe", "ask a model how likely the right call is, and which tools it confuses", () => import("./probe.js")],
  ["report", "compare the tool sets of stored runs", () => import("./report.js")],
  ["rescore", "score a stored run again, with no model", () => import("./rescore.js")],
  ["show", "print one episode's transcript", () => import("./show.js")],
  ["leaderboard", "rank the tool sets of stored runs in markdown", () => import("./leaderboard.js")],
  ["study", "test the rules of tool design on a model", () => import("./study.js")],
  ["gate", "pass or fail a change to a tool set", () => import("./gate.js")],
  ["diff", "list what changed between two tool sets, breaking changes first", () => import("./diff.js")],
  ["inspect", "show what a tool set costs in tokens, and its likely faults", () => import("./inspect.js")],
  ["optimize", "write a leaner or clearer tool set, and test it on unseen requests", () => import("./optimize.js")],
  ["init", "set up a tool set, tasks and a CI gate for your own server", () => import("./init.js")],
  ["tasks", "generate, import or check the tasks for your own server", () => import("./tasks.js")],
  ["snapshot", "freeze a server's tool definitions in a file", () => import("./snapshot.js")],
  ["list", "list the bundled scenarios and tool sets", () => import("./list.js")],
  ["check", "validate files and prove that scenarios can be solved", () => import("./check.js")],
  ["doctor", "check the configured models and servers", () => import("./doctor.js")],
  ["serve", "serve a tool set and its incident to any MCP client", () => import("./serve.js")],
  ["footprint", "measure the CPU, memory and disk use of a command", () => import("./footprint.js")],
  ["worker", "play episodes from a Redis queue", () => import("./worker.js")],
];

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
  version: string;
};

const program = new Command("tooltrial")
  .description("Measure which MCP tool design works better on a small local model.")
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(forLog(forTerminal(text))) })
  // V8 lets garbage grow to several times the live heap before it collects, which a long run pays for in memory.
  .hook("preAction", async () => (await import("node:v8")).setFlagsFromString("--heap-growing-percent=50"))
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2));

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  const [first, second] = process.argv.slice(2);
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).description(summary);
    if (name === (first === "help" ? second : first)) (await load()).define(command);
  }
  await program.parseAsync();
} catch (error) {
  const { reportFailure } = await import("./failure.js");
  process.exitCode = reportFailure(error);
}
