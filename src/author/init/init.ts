import { spawnSync } from "node:child_process";
import { appendFileSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { stringify } from "yaml";
import { InputError } from "../../base/errors.js";
import { fileNameFor } from "../../base/file-name.js";
import { CONFIG_FILES } from "../../run/settings.js";
import { resolveServer } from "../../tools/live/address.js";
import { repositoryRoot } from "../../tools/live/paths.js";
import { type Definitions, snapshotText } from "../../tools/live/snapshot.js";
import { isReadOnly } from "../../tools/mcp/tool-list.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import { declaredPackage, packSelf } from "./own-package.js";
import { placeholderTasks } from "./placeholder-tasks.js";
import { makePortable, type PortableServer, pathFrom } from "./portable.js";
import { readTarget, type TargetFlags } from "./target.js";
import { serverSteps } from "./toolchains.js";
import { proposeReaders, toolsetText } from "./toolset-file.js";
import { workflowText } from "./workflow.js";

export interface InitOptions extends TargetFlags {
  name?: string;
  dir?: string;
  force?: boolean;
  toolTimeoutMs: number;
  signal?: AbortSignal;
  warn(text: string): void;
}

export interface Initialised {
  files: { toolset: string; snapshot: string; tasks: string; workflow: string; archive?: string; settings?: string };
  replaced: string[];
  /** A settings file that was there already, and was left alone. */
  keptSettings?: string;
  tools: ToolDefinition[];
  readOnly: number;
  readers: string[];
  tasks: number;
  /** False where the user must add the steps that start the server. */
  startsServer: boolean;
  /** The variables that the server needs, and those of them whose values were kept out of the tool set. */
  variables: string[];
  withheld: string[];
}

/** Variables that every machine has, and that are no secret. */
const AMBIENT = new Set(["HOME", "PATH", "USER"]);

/** Starts the server once and calls no tool. Writes nothing unless it can write everything. */
export async function init(words: string[], options: InitOptions): Promise<Initialised> {
  const given = readTarget(words, options);
  const name = fileNameFor(options.name ?? given.name);
  const here = process.cwd();
  const root = repositoryRoot(here) ?? here;
  const folder = resolve(options.dir ?? "tooltrial");
  const workflow = options.dir === undefined && root === here ? "tooltrial.yml" : `tooltrial-${name}.yml`;
  const declared = declaredPackage(here, root);
  const keptSettings = CONFIG_FILES.find(isTaken);
  // The usual .gitignore of a Node project has *.tgz.
  const archive = pathFrom(here, join(folder, "tooltrial.tar.gz"));
  const files = {
    toolset: pathFrom(here, join(folder, "toolset.yaml")),
    snapshot: pathFrom(here, join(folder, `${name}.snapshot.json`)),
    tasks: pathFrom(here, join(folder, "tasks.yaml")),
    workflow: pathFrom(here, join(root, ".github", "workflows", workflow)),
    ...(declared === undefined && { archive }),
    ...(keptSettings === undefined && { settings: "tooltrial.yaml" }),
  };
  const replaced = Object.values(files).filter((file) => isTaken(file));
  if (replaced.length > 0 && !options.force) {
    throw new InputError(
      `Nothing was written, because these exist: ${replaced.join(", ")}. Replace them with "init --force", or pick another folder with "init --dir".`,
    );
  }

  const server = makePortable({ ...given, name }, folder, root);
  const definitions = await askServer(server, { owner: name, folder, origin: given.origin }, options);
  const { tools } = definitions;
  const readers = proposeReaders(tools);
  const tasks = placeholderTasks(tools);
  const variables = server.variables.filter((variable) => !AMBIENT.has(variable));
  const steps = serverSteps(given, here, root);
  const plan = {
    ...files,
    variables,
    workingDirectory: pathFrom(root, here),
    branches: defaultBranches(),
    source: declared ?? `./${archive}`,
    serverSteps: steps,
  };
  const texts = new Map<string, string | Buffer>([
    [files.toolset, toolsetText({ name, server: server.fields, snapshot: `${name}.snapshot.json` }, tools, readers)],
    [files.snapshot, snapshotText(definitions)],
    [files.tasks, tasks.text],
    [files.workflow, workflowText(plan)],
  ]);
  if (files.archive) texts.set(files.archive, packSelf());
  if (files.settings) texts.set(files.settings, settingsText(files));
  for (const file of texts.keys()) mkdirSync(dirname(file), { recursive: true });
  for (const [file, text] of texts) writeFileSync(file, text, { flag: options.force ? "w" : "wx" });

  for (const path of server.localPaths) options.warn(`${path} is a path on this machine, so CI may not have it.`);
  const ignored = git("check-ignore", "--", ...texts.keys())
    .split("\n")
    .filter(Boolean);
  if (ignored.length > 0) options.warn(`git ignores ${ignored.join(", ")}, which CI needs. Use "git add --force".`);
  const withheld = variables.filter((variable) => variable in server.withheld);
  return {
    files,
    replaced,
    keptSettings,
    tools,
    readOnly: tools.filter(isReadOnly).length,
    readers,
    tasks: tasks.count,
    startsServer: steps !== undefined,
    variables,
    withheld,
  };
}

/** So that the next commands test the same model. A hosted one may bill, and gives a probe no probabilities. */
export function rememberModel({ files: { settings } }: Initialised, model: string): void {
  if (settings === undefined || model.startsWith("openai:")) return;
  appendFileSync(
    settings,
    `\n# The model under test. The workflow names its own.\n${stringify({ model }, { lineWidth: 0 })}`,
  );
}

async function askServer(
  { fields, withheld, variables }: PortableServer,
  { owner, folder, origin }: { owner: string; folder: string; origin: string },
  options: InitOptions,
): Promise<Definitions> {
  const environment = { ...process.env, ...withheld };
  const unset = variables.filter((name) => environment[name] === undefined);
  if (unset.length > 0) throw new InputError(`Set ${unset.join(" and ")} first: the server in ${origin} needs it.`);
  const document = { file: origin, value: fields, lineOf: () => undefined };
  const { openServerSource } = await import("../../tools/live/server-source.js");
  const source = await openServerSource(resolveServer({ ...fields, owner, folder, document }, environment), options);
  await source.close();
  return source.definitions;
}

function settingsText({ toolset, tasks }: Initialised["files"]): string {
  return `# The defaults for tooltrial's commands in this folder. A flag overrides them.
${stringify({ toolsets: toolset, scenarios: tasks }, { lineWidth: 0 })}
# To let the definitions grow on purpose, give the size that the failed gate names:
# accept-tokens: 2000
`;
}

/** Without a remote, only the usual names and the present branch are known. */
function defaultBranches(): string[] {
  const branchAt = (reference: string): string[] => {
    return /^refs\/(?:heads|remotes\/origin)\/(.+)/.exec(git("symbolic-ref", "--quiet", reference))?.slice(1) ?? [];
  };
  const remote = branchAt("refs/remotes/origin/HEAD");
  return remote.length > 0 ? remote : [...new Set(["main", "master", ...branchAt("HEAD")])];
}

/** Empty outside a repository, and without git. */
function git(...args: string[]): string {
  return spawnSync("git", args, { encoding: "utf8" }).stdout ?? "";
}

/** A link counts even if it leads nowhere. */
function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch {
    throw new InputError(`Cannot write ${file}: a file is where its folder should be. Pick another folder with --dir.`);
  }
}
