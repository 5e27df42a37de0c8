import { type Command, Option } from "commander";

// No flag has a default here: it would override tooltrial.yaml. `loadSettings` checks the values.

export function addModelFlags(command: Command): Command {
  return command
    .option(
      "--model <spec...>",
      "ollama:NAME, openai:NAME, gguf:FILE, hf:OWNER/REPO:QUANT, or reference, a script that needs no model",
    )
    .option("--base-url <url>", "the address of the model's server")
    .option("--calls <mode>", "auto, native, prompted or constrained (default: auto)")
    .option("--temperature <n>", "(default: 0.7)")
    .option("--context-size <tokens>", "(default: 8192)")
    .option("--max-output-tokens <n>", "the most that one reply may take (default: 512)")
    .option("--timeout <time>", "the most that one model request may take (default: 10m)")
    .option("--cache-dir <dir>", "where models and responses are kept (default: ~/.cache/tooltrial)")
    .addOption(new Option("--cache", "use the response cache, whatever the settings say").hideHelp())
    .option("--no-cache", "ask the model again instead of using stored responses");
}

export function addRunFlags(command: Command): Command {
  command
    .option(
      "--scenarios <x...>",
      "files, folders, bundled names, or easy, medium, hard, questions (default: incidents)",
    )
    .option("--toolsets <x...>", "the designs to compare, the base first (default: naive compact)");
  return addModelFlags(command)
    .option("--seeds <n>", "episodes for each scenario and arm (default: 3)")
    .option("--first-seed <n>", "(default: 1)")
    .option("--out <dir>", "the run's folder (default: under results/, named from the inputs)")
    .option("--concurrency <n>", "episodes at a time (default: 1)")
    .option("--max-steps <n>", "model replies in an episode (default: 10)")
    .option("--tool-timeout <time>", "the most that one tool call may take (default: 60s)")
    .option("--crowd <n>", "how many tools of other servers a crowded tool set has, up to 300")
    .option("--record <file>", "store a live server's replies")
    .option("--from-snapshots", "offer the tool sets' snapshots, and start no server")
    .option("--replay <file>", "answer calls from a recording, and start no server");
}
