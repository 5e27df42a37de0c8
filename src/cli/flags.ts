import { type Command, Option } from "commander";
import { oneOf, suggesting } from "./flag-values.js";

// No flag has a default here: it would override tooltrial.yaml. `loadSettings` checks the values.

export const MODEL_GROUP = "Model options:";

/** Flags that several commands take, so that each is worded once. */
export const SHARED = {
  baseUrl: ["--base-url <url>", "the address of the model's server"],
  cacheDir: ["--cache-dir <dir>", "where models and their replies are kept (default: ~/.cache/tooltrial)"],
  concurrency: ["--concurrency <n>", "how many episodes run at once (default: 1)"],
  contextSize: [
    "--context-size <tokens>",
    "the size of the model's context window (default: 8192; a run raises it for large tool sets)",
  ],
  crowd: ["--crowd <n>", "how many unrelated tools a crowded tool set adds, up to 300"],
  firstSeed: ["--first-seed <n>", "the first random seed; the others count up from it (default: 1)"],
  fromSnapshots: ["--from-snapshots", "take the definitions from snapshots, and start no server"],
  maxSteps: ["--max-steps <n>", "the most model replies in an episode (default: 10)"],
  noCache: ["--no-cache", "ask the model again instead of reusing its stored replies"],
  out: ["--out <dir>", "the folder for the results (default: under results/, named from the inputs)"],
  queue: ["--queue <url>", "hand the episodes to workers through this Redis"],
  temperature: ["--temperature <n>", "how random the model's replies are, from 0 to 2 (default: 0.7)"],
  timeout: ["--timeout <time>", "how long to wait for one model reply (default: 10m)"],
  toolTimeout: ["--tool-timeout <time>", "how long to wait for a server to start or answer (default: 60s)"],
} as const;

/** The first format is the default. */
export function formatOption(...formats: string[]): Option {
  const list = `${formats.slice(0, -1).join(", ")} or ${formats.at(-1)}`;
  return new Option("--format <format>", `print as ${list} (default: ${formats[0]})`).argParser(oneOf(formats));
}

/** Undoes `cache: false` in the settings. */
export function cacheOption(): Option {
  return new Option("--cache", "reuse stored replies, whatever the settings say").hideHelp();
}

export function addModelFlags(command: Command): Command {
  const earlier = command.options.length;
  command
    .option(
      "--model <model...>",
      "ollama:NAME, openai:NAME, gguf:FILE, hf:OWNER/REPO:QUANT, or reference, a script that knows the answers",
    )
    .option(...SHARED.baseUrl)
    .option(
      "--calls <mode>",
      "how the model calls tools: native (its own format), prompted (JSON, as the prompt asks), constrained (JSON, forced by a grammar) or auto (default: auto)",
      suggesting(["auto", "native", "prompted", "constrained"]),
    )
    .option(...SHARED.temperature)
    .option(...SHARED.contextSize)
    .option("--max-output-tokens <n>", "the most tokens in one reply (default: 512)")
    .option(...SHARED.timeout)
    .option(...SHARED.cacheDir)
    .addOption(cacheOption())
    .option(...SHARED.noCache);
  for (const option of command.options.slice(earlier)) option.helpGroup(MODEL_GROUP);
  return command;
}

/** For commands that need a model's probabilities. */
export function addProbedModelFlags(command: Command): Command {
  return reword(addModelFlags(command), {
    "--model": "ollama:NAME, gguf:FILE, hf:OWNER/REPO:QUANT, or openai:NAME on llama-server",
    "--calls": null,
  });
}

export function addRunFlags(command: Command): Command {
  command
    .option(
      "--scenarios <scenario...>",
      "files, folders, bundled names, or the groups easy, medium, hard, incidents, questions (default: incidents)",
    )
    .option("--toolsets <toolset...>", "the tool sets to compare; the first is the base (default: naive compact)")
    .option("--seeds <n>", "episodes for each scenario, tool set and model (default: 3)")
    .option(...SHARED.firstSeed)
    .option(...SHARED.out)
    .option(...SHARED.concurrency)
    .option(...SHARED.maxSteps)
    .option(...SHARED.toolTimeout)
    .option(...SHARED.crowd)
    .option(...SHARED.fromSnapshots)
    .option("--record <file>", "save a real server's replies in this file")
    .option("--replay <file>", "answer calls from a file that --record wrote, and start no server");
  return addModelFlags(command);
}

/** For shared flags that mean something else to this command. `null` hides one. */
export function reword(command: Command, descriptions: Record<string, string | null>): Command {
  for (const option of command.options) {
    const description = descriptions[option.long ?? ""];
    if (description === null) option.hideHelp();
    else option.description = description ?? option.description;
  }
  return command;
}
