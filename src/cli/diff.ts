import type { Command } from "commander";
import { type Diff, type DiffOptions, diff } from "../author/diff/diff.js";
import { renderDiffMarkdown, renderDiffText } from "../author/diff/render.js";
import { formatOption, SHARED } from "./flags.js";
import { interruptSignal, print, warn } from "./output.js";

const RENDERERS = {
  text: renderDiffText,
  markdown: renderDiffMarkdown,
  json: (result: Diff): string => JSON.stringify(result, null, 2),
};

export function define(command: Command): void {
  command
    .argument("<old-toolset>", "a tool set's file, a snapshot, a bundled name or git:REF:PATH")
    .argument("<new-toolset>", "the same, after the change; exits 1 if that breaks clients")
    .addOption(formatOption("text", "markdown", "json"))
    .option(...SHARED.crowd)
    .option(...SHARED.toolTimeout)
    .action(async (base: string, head: string, flags: DiffOptions & { format?: keyof typeof RENDERERS }) => {
      const result = await diff(base, head, { ...flags, warn, signal: interruptSignal() });
      print(RENDERERS[flags.format ?? "text"](result));
      if (result.breaking) process.exitCode = 1;
    });
}
