import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../base/errors.js";
import { resolveServer } from "../../tools/live/address.js";
import { fileNameFor } from "../../tools/live/format.js";
import { repositoryRoot } from "../../tools/live/paths.js";
import { type Definitions, snapshotText } from "../../tools/live/snapshot.js";
import { isReadOnly } from "../../tools/mcp/tool-list.js";
import { makePortable, type PortableServer, pathFrom } from "./portable.js";
import { starterTasks } from "./starter-tasks.js";
import { readTarget, type TargetFlags } from "./target.js";
import { proposeAllow, toolsetText } from "./toolset-file.js";
import { packageManagerOf, workflowText } from "./workflow.js";

export interface InitOptions extends TargetFlags {
  name?: string;
  dir?: string;
  force?: boolean;
  toolTimeoutMs: number;
  signal?: AbortSignal;
  warn(text: string): void;
}

export interface Initialised {
  files: { toolset: string; snapshot: string; tasks: string; workflow: string };
  replaced: string[];
  tools: number;
  readOnly: number;
  allow: string[];
  tasks: number;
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
  const files = {
    toolset: pathFrom(here, join(folder, "toolset.yaml")),
    snapshot: pathFrom(here, join(folder, `${name}.snapshot.json`)),
    tasks: pathFrom(here, join(folder, "tasks.yaml")),
    workflow: pathFrom(here, join(root, ".github", "workflows", workflow)),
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
  const allow = proposeAllow(tools);
  const tasks = starterTasks(tools, allow);
  const variables = server.variables.filter((variable) => !AMBIENT.has(variable));
  const plan = { ...files, variables, workingDirectory: pathFrom(root, here), manager: packageManagerOf([here, root]) };
  const texts = new Map([
    [files.toolset, toolsetText({ name, server: server.fields, snapshot: `${name}.snapshot.json` }, tools, allow)],
    [files.snapshot, snapshotText(definitions)],
    [files.tasks, tasks.text],
    [files.workflow, workflowText(plan)],
  ]);
  for (const file of texts.keys()) mkdirSync(dirname(file), { recursive: true });
  for (const [file, text] of texts) writeFileSync(file, text, { flag: options.force ? "w" : "wx" });

  for (const path of server.localPaths) options.warn(`${path} is a path on this machine, so CI may not have it.`);
  const withheld = variables.filter((variable) => variable in server.withheld);
  return {
    files,
    replaced,
    tools: tools.length,
    readOnly: tools.filter(isReadOnly).length,
    allow,
    tasks: tasks.count,
    variables,
    withheld,
  };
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

/** A link counts even if it leads nowhere. */
function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch {
    throw new InputError(`Cannot write ${file}: a file is where its folder should be. Pick another folder with --dir.`);
  }
}
