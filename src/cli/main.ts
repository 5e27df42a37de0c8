#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { buildProgram } from "./program.js";

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
  version: string;
};

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  const [first, ...rest] = process.argv.slice(2);
  if (first === "__complete") {
    const { complete } = await import("./complete.js");
    process.stdout.write(`${await complete(rest)}\n`);
  } else {
    const program = await buildProgram((name) => name === (first === "help" ? rest[0] : first));
    await program
      .version(version, "-V, --version", "print the version")
      .hook("preAction", async () => (await import("./tune-engine.js")).tuneEngine())
      .parseAsync();
  }
} catch (error) {
  const { reportFailure } = await import("./failure.js");
  process.exitCode = reportFailure(error);
}
