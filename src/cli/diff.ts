import type { Command } from "commander";
import { type Diff, type DiffOptions, diff } from "../author/diff/diff.js";
import { renderDiffMarkdown, renderDiffText } from "../author/diff/render.js";
import { oneOf } from "./flag-values.js";
import { interruptSignal, print, warn } from "./output.js";

const RENDERERS = {
  text: renderDiffText,
  markdown: renderDiffMarkdown,
  json: (result: Diff): string => JSON.stringify(result, null, 2),
};

export function define(command: Command): void {
  command
    .argument("<old>", "a tool set's file, a snapshot, a bundled name or git:REF:PATH")
    .argument("<new>", "the same, after the change")
    .option("--format <format>", "text, markdown or json (default: text)", oneOf(["text", "markdown", "json"]))
    .option("--crowd <n>", "how many tools of other servers a crowded tool set has, up to 300")
    .option("--tool-timeout <time>", "the most that a server may take to start and list its tools (default: 60s)")
    .action(async (base: string, head: string, flags: DiffOptions & { format?: keyof typeof RENDERERS }) => {
      const result = await diff(base, head, { ...flags, warn, signal: interruptSignal() });
      print(RENDERERS[flags.format ?? "text"](result));
      if (result.breaking) process.exitCode = 1;
    });
}
