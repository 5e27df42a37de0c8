import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../../base/errors.js";
import type { Probe } from "../../episode/probe/record.js";
import { ModelError } from "../../model/types.js";
import type { Toolset } from "../../tools/load.js";
import { ServerError } from "../../tools/mcp/types.js";
import type { ToolProvider } from "../../tools/provider.js";
import { fitContext } from "../context.js";
import { loadInputs } from "../inputs.js";
import type { Instrument } from "./instrument.js";
import { describeProbes, type ProbeManifest } from "./manifest.js";
import { defaultFolder, openSubjects, type ProbeHooks, probeAll, withInstruments } from "./run.js";
import type { ProbeSettings } from "./settings.js";

export interface WatchHooks extends ProbeHooks {
  signal: AbortSignal;
  /** `base` names the first version of a lone tool set, once it has been edited. */
  result(round: { manifest: ProbeManifest; probes: Probe[]; base?: string }): void | Promise<void>;
  /** A half-made edit, or a server that failed. Watching goes on. */
  problem(error: Error): void;
}

const POLL_MS = 300;

/** Probes now, and again after each edit, until the signal fires. The model stays loaded. */
export async function watchProbes(given: ProbeSettings, hooks: WatchHooks): Promise<never> {
  let seen = fingerprint(given);
  let subjects = await openSubjects(given, hooks);
  const settings = fitContext(given, subjects.providers, hooks.warn ?? (() => {}));
  const original = subjects.providers.length === 1 ? subjects.providers[0] : undefined;

  const round = async (instruments: Instrument[]): Promise<void> => {
    const before = editedFrom(original, subjects.providers);
    const providers = [...subjects.providers, ...(before ? [before] : [])];
    const manifest = describeProbes(subjects.tasks, providers, instruments, settings);
    // A folder holds one version of a tool set, so each version gets its own.
    const folder = settings.out === undefined ? undefined : join(settings.out, basename(defaultFolder(manifest)));
    const probes = await probeAll({ ...subjects, providers }, instruments, { manifest, folder }, hooks);
    await hooks.result({ manifest, probes, base: before?.toolset.name });
  };

  return withInstruments(settings, hooks, async (instruments) => {
    await round(instruments);
    for (;;) {
      seen = await nextChange(seen, settings, hooks.signal);
      try {
        subjects = await openSubjects(settings, hooks);
        await round(instruments);
      } catch (error) {
        hooks.signal.throwIfAborted();
        if (!(error instanceof InputError || error instanceof ServerError || error instanceof ModelError)) throw error;
        hooks.problem(error);
      }
    }
  });
}

function editedFrom(original: ToolProvider | undefined, [now, another]: ToolProvider[]): ToolProvider | undefined {
  const offer = ({ tools, instructions }: ToolProvider): string => JSON.stringify([tools, instructions]);
  if (!original || !now || another || offer(original) === offer(now)) return undefined;
  return { ...original, toolset: { ...original.toolset, name: `${original.toolset.name}@start` } };
}

/** Waits until the inputs differ from `seen`, and have stopped changing. */
async function nextChange(seen: string, settings: ProbeSettings, signal: AbortSignal): Promise<string> {
  let last = seen;
  let pause = POLL_MS;
  for (;;) {
    await sleep(pause, undefined, { signal });
    const started = performance.now();
    const now = fingerprint(settings);
    if (now !== seen && now === last) return now;
    last = now;
    // Large files are read less often, so that waiting takes a tenth of a core at most.
    pause = Math.max(POLL_MS, 10 * (performance.now() - started));
  }
}

/** Reading the inputs again finds an edit to a parent, a snapshot or a folder, however the editor saves it. */
function fingerprint(settings: ProbeSettings): string {
  try {
    const { scenarios, toolsets } = loadInputs(settings);
    const named = [...scenarios, ...toolsets].map(({ name, hash }) => [name, hash]);
    return JSON.stringify([named, toolsets.map(serverFileTimes)]);
  } catch (error) {
    return messageOf(error);
  }
}

/** Of a server's source, only the files that its command line names are known. */
function serverFileTimes(toolset: Toolset): number[] {
  if (toolset.kind !== "live" || !toolset.server) return [];
  const { command = "", args = [], folder, cwd = "." } = toolset.server;
  return [command, ...args].flatMap((word) => {
    try {
      const found = statSync(resolve(folder, cwd, word));
      return found.isFile() ? [found.mtimeMs] : [];
    } catch {
      return [];
    }
  });
}
