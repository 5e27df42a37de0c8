import { InputError } from "../../base/errors.js";
import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { checkTasks } from "../../episode/fit-task.js";
import type { Probe } from "../../episode/probe/record.js";
import { openProber } from "../../model/probe/open.js";
import { NoProbabilities } from "../../model/probe/types.js";
import type { Task } from "../../scenario/task.js";
import type { ToolProvider } from "../../tools/provider.js";
import { fitContext } from "../context.js";
import { loadInputs, refuseNamesakes } from "../inputs.js";
import { modelSpecs } from "../models.js";
import { folderFor } from "../plan.js";
import { readRecords } from "../records.js";
import type { Settings } from "../settings.js";
import { statedRenames } from "../sides/renames.js";
import { openDefinitionsOrSnapshot, probeableTasks } from "./inputs.js";
import { type Instrument, instrumentOver, type Offer } from "./instrument.js";
import { describeProbes, type ProbeManifest } from "./manifest.js";
import type { ProbeSettings } from "./settings.js";
import { openProbeStore, PROBES } from "./store.js";

export interface ProbeHooks<Made = Probe> {
  warn?(text: string): void;
  /** Called once the folder is locked, before any probe. */
  start?(folder: string): void;
  /** `probe` is absent at the start, when `done` counts those that the folder holds. */
  progress?(done: number, total: number, probe?: Made): void;
  signal?: AbortSignal;
  /** The advice for a model that gives no probabilities. By default, the `run` of the same inputs. */
  sampleInstead?: string;
}

export interface Subjects {
  tasks: Task[];
  providers: ToolProvider[];
}

/** Makes every probe that the run's folder does not hold yet, and returns the folder. */
export async function runProbes(given: ProbeSettings, hooks: ProbeHooks = {}): Promise<string> {
  const subjects = await openSubjects(given, hooks);
  const settings = fitContext(given, subjects.providers, hooks.warn ?? (() => {}));
  return withInstruments(settings, hooks, async (instruments) => {
    const manifest = describeProbes(subjects.tasks, subjects.providers, instruments, settings);
    const folder = settings.out ?? defaultFolder(manifest);
    await probeAll(subjects, instruments, { manifest, folder }, hooks);
    return folder;
  });
}

export function defaultFolder(manifest: ProbeManifest): string {
  // The version stands in for the first seed, so that a new version starts a new folder.
  const { version, by, estimate } = manifest.probe;
  return `${folderFor({ ...manifest, seeds: [version] }, {})}_${estimate ? "estimate" : by}`;
}

/** Checks all that needs no model. */
export async function openSubjects(
  settings: ProbeSettings,
  { warn = () => {}, signal }: ProbeHooks,
): Promise<Subjects> {
  const { scenarios, toolsets } = loadInputs(settings);
  const names = toolsets.map(({ name }) => name);
  refuseNamesakes(names, "tool sets", "Give each a name of its own.");
  const { tasks, leftOut } = probeableTasks(scenarios);
  const renames = statedRenames(tasks);
  const providers: ToolProvider[] = [];
  for (const toolset of toolsets)
    providers.push(await openDefinitionsOrSnapshot(toolset, { ...settings, renames, signal }));
  for (const warning of [...leftOut, ...providers.flatMap(({ warnings }) => warnings)]) warn(warning);
  const placeholders = tasks.filter(({ placeholder }) => placeholder).length;
  if (placeholders > 0) warn(`The figures include ${plural(placeholders, "placeholder task")}, not yet written.`);
  checkTasks(tasks, providers, warn);
  return { tasks, providers };
}

export async function withInstruments<T>(
  settings: Settings,
  {
    warn = () => {},
    sampleInstead = `Sample episodes instead: ${runCommand(settings)}`,
    signal,
  }: Omit<ProbeHooks, "progress">,
  use: (instruments: Instrument[]) => Promise<T>,
): Promise<T> {
  const instruments: Instrument[] = [];
  try {
    for (const spec of modelSpecs(settings)) {
      instruments.push(instrumentOver(await openProber(spec, { ...settings, signal }, warn), settings, warn));
    }
    const names = instruments.map(({ identity }) => identity.name);
    refuseNamesakes(names, "models", "Probe them into separate folders.");
    return await use(instruments);
  } catch (error) {
    throw error instanceof NoProbabilities ? new InputError(`${error.message}\n${sampleInstead}`) : error;
  } finally {
    await Promise.all(instruments.map((instrument) => instrument.close()));
  }
}

/** The command that plays whole episodes of the same inputs. */
export function runCommand(settings: Settings): string {
  const { toolsets, scenarios, baseUrl } = settings;
  const words = ["--toolsets", ...toolsets, "--scenarios", ...scenarios, "--model", ...modelSpecs(settings)];
  // An address may hold a credential.
  const address = baseUrl === undefined ? [] : ["--base-url", new URL(baseUrl).origin + new URL(baseUrl).pathname];
  return `tooltrial run ${[...words, ...address].map(shellWord).join(" ")}`;
}

/** Every task under every tool set and model. One arm's tasks go in a row, so that its prefix is evaluated once. */
export async function probeAll(
  { tasks, providers }: { tasks: Task[]; providers: Offer[] },
  instruments: Instrument[],
  { manifest, folder }: { manifest: ProbeManifest; folder?: string },
  { start, progress, signal }: ProbeHooks,
): Promise<Probe[]> {
  const jobs = instruments.flatMap((instrument) =>
    providers.flatMap((provider) =>
      tasks.map((task) => {
        const key = PROBES.keyOf({
          scenario: task.name,
          toolset: provider.toolset.name,
          model: instrument.identity.name,
        });
        return { instrument, provider, task, key };
      }),
    ),
  );
  const { by, estimate } = manifest.probe;
  const store = folder === undefined ? undefined : await openProbeStore(folder, manifest);
  try {
    const probes = new Map<string, Probe>();
    if (folder !== undefined) {
      start?.(folder);
      for await (const probe of readRecords(folder, PROBES)) probes.set(PROBES.keyOf(probe), probe);
    }
    const missing = jobs.filter(({ key }) => !probes.has(key));
    let done = jobs.length - missing.length;
    progress?.(done, jobs.length);
    for (const { instrument, provider, task, key } of missing) {
      const probe = await instrument.probe(task, provider, estimate ? "estimate" : by, signal);
      store?.append(probe);
      probes.set(key, probe);
      progress?.(++done, jobs.length, probe);
    }
    return jobs.flatMap(({ key }) => probes.get(key) ?? []);
  } finally {
    await store?.close();
  }
}
