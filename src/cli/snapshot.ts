import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { forTerminal } from "../base/escape.js";
import { namingMixUps } from "../run/file-kind.js";
import { loadSettings } from "../run/settings.js";
import type { LiveToolset } from "../tools/live/format.js";
import { type Renewal, renewSnapshot } from "../tools/live/renew.js";
import type { Variation } from "../tools/live/variation.js";
import { loadToolsets } from "../tools/load.js";
import { SHARED } from "./flags.js";
import { inform, interruptSignal, print, warn } from "./output.js";

interface Flags {
  output?: string;
  check?: boolean;
  toolTimeout?: string;
}

const FROM_INIT = "tooltrial/toolset.yaml";

export function define(command: Command): void {
  command
    .argument("[toolset...]", "tool sets that have a server (default: the toolsets setting, or the one from init)")
    .option(
      "--output <file>",
      'the file to write (default: the tool set\'s "snapshot", or NAME.snapshot.json beside it)',
    )
    .option("--check", "write nothing, and exit 1 if the snapshot does not match the server")
    .option(...SHARED.toolTimeout)
    .action(async (references: string[], flags: Flags) => {
      const given = { toolsets: references.length > 0 ? references : undefined, toolTimeout: flags.toolTimeout };
      const { toolsets, toolTimeoutMs } = loadSettings(given, { toolsets: [FROM_INIT].filter(existsSync) });
      for (const toolset of withServers(toolsets, flags)) {
        const renewal = await renewSnapshot(toolset, { ...flags, toolTimeoutMs, warn, signal: interruptSignal() });
        print(forTerminal([headline(renewal, flags), ...renewal.changes.map((change) => `  ${change}`)].join("\n")));
        if (renewal.variation) warn(variationText(renewal.variation));
        if (flags.check && renewal.state !== "current") {
          const output = flags.output === undefined ? "" : ` --output ${flags.output}`;
          const run = renewal.variation?.orderOnly === false ? "Once that is fixed, run" : "Run";
          inform(`${run} "tooltrial snapshot ${toolset.document.file}${output}" and commit the file.`);
          process.exitCode = 1;
        } else if (toolset.snapshot === undefined && !flags.check) {
          inform(`To use it as the base of a gate, name it under "snapshot" in ${toolset.document.file}.`);
        }
      }
    });
}

/** One for each snapshot: the variants that extend a tool set share its file. */
function withServers(references: string[], { output }: Flags): LiveToolset[] {
  const found = new Map<unknown, LiveToolset>();
  for (const toolset of namingMixUps("toolsets", () => loadToolsets(references))) {
    if (toolset.kind !== "live" || toolset.server === undefined) continue;
    const key = toolset.snapshot?.file ?? toolset.server;
    const other = found.get(key) ?? toolset;
    if (other.server !== toolset.server) {
      throw new InputError(
        `"${other.name}" and "${toolset.name}" have different servers but one snapshot. Name one of them.`,
      );
    }
    found.set(key, other);
  }
  if (found.size === 0) {
    const subject =
      references.length === 0 ? "Name a tool set" : `${references.join(", ")} has no "server". Name a tool set`;
    throw new InputError(`${subject} that has a server to ask. "tooltrial init" writes one.`);
  }
  if (found.size > 1 && output !== undefined)
    throw new InputError("--output takes one server's snapshot. Name one tool set.");
  return [...found.values()];
}

function variationText({ example, orderOnly }: Variation): string {
  const consequence = orderOnly
    ? "Only an order varies, which does not make a snapshot stale. It does change the prompt, so sort it in the server."
    : 'No snapshot can match that. Give the value that varies a fixed one, in the server or under "env".';
  return `The server lists its tools differently from one start to the next (${example}). ${consequence}`;
}

function headline({ file, tools, state }: Renewal, { check }: Flags): string {
  const count = `${tools} tool${tools === 1 ? "" : "s"}`;
  if (state === "current") return `${file} is current (${count}).`;
  return check ? `${file} is ${state}.` : `Wrote ${file} (${count}).`;
}
