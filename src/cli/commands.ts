import type { Command } from "commander";

export interface CommandEntry {
  name: string;
  summary: string;
  /** What follows `tooltrial`. The manual shows the first of each command. */
  examples: [string, ...string[]];
  load(): Promise<{ define(command: Command): void }>;
}

/** Every command, under its heading in `--help`. */
export const COMMANDS: Record<string, CommandEntry[]> = {
  "Start here": [
    {
      name: "demo",
      summary: "compare two bundled tool sets, to see a real result",
      examples: ["demo", "demo --model ollama:gemma3:4b --seeds 3"],
      load: () => import("./demo.js"),
    },
    {
      name: "init",
      summary: "set up a tool set, tasks and a CI gate for your own server",
      examples: ["init --env API_TOKEN node dist/server.js", "init http://localhost:3000/mcp", "init .mcp.json"],
      load: () => import("./init.js"),
    },
    {
      name: "list",
      summary: "list the bundled scenarios and tool sets",
      examples: ["list"],
      load: () => import("./list.js"),
    },
    {
      name: "doctor",
      summary: "check that your models and servers work",
      examples: ["doctor --model ollama:gemma3:4b --toolsets toolset.yaml"],
      load: () => import("./doctor.js"),
    },
  ],
  "Review a design, with no model": [
    {
      name: "inspect",
      summary: "show what a tool set costs in tokens, and its likely faults",
      examples: ["inspect toolset.yaml", "inspect naive --definitions"],
      load: () => import("./inspect.js"),
    },
    {
      name: "diff",
      summary: "list the changes between two tool sets, breaking ones first",
      examples: ["diff git:main:toolset.yaml toolset.yaml", "diff compact compact-one-line"],
      load: () => import("./diff.js"),
    },
    {
      name: "check",
      summary: "validate files, and prove that each scenario can be solved",
      examples: ["check toolset.yaml tasks.yaml", "check --scenarios easy --toolsets compact"],
      load: () => import("./check.js"),
    },
    {
      name: "snapshot",
      summary: "save a server's tool definitions in a file",
      examples: ["snapshot toolset.yaml", "snapshot --check"],
      load: () => import("./snapshot.js"),
    },
  ],
  "Measure and improve it, with a model": [
    {
      name: "tasks",
      summary: "generate, import or check the tasks for your own server",
      examples: [
        "tasks generate toolset.yaml --output tasks.yaml",
        "tasks import promptfooconfig.yaml --toolset toolset.yaml --output tasks.yaml",
        "tasks check tasks.yaml --toolset toolset.yaml",
      ],
      load: () => import("./tasks.js"),
    },
    {
      name: "probe",
      summary: "measure how likely the right call is, and show confused tools",
      examples: [
        "probe --toolsets toolset.yaml --scenarios tasks.yaml",
        "probe --toolsets old.yaml new.yaml --scenarios tasks.yaml --by choice --output probe.html",
        "probe --toolsets compact naive --scenarios easy --decisions route arguments",
      ],
      load: () => import("./probe.js"),
    },
    {
      name: "run",
      summary: "have a model attempt scenarios with each tool set, and compare",
      examples: [
        "run --toolsets naive compact --scenarios easy --seeds 2",
        "run --toolsets old.yaml new.yaml --scenarios tasks.yaml --dry-run",
      ],
      load: () => import("./run.js"),
    },
    {
      name: "optimize",
      summary: "write a smaller or clearer tool set, tested on held-out tasks",
      examples: [
        "optimize toolset.yaml --scenarios tasks.yaml --output lean.yaml",
        "optimize toolset.yaml --no-model --output lean.yaml",
        "optimize naive --scenarios easy medium --goal success --output best.yaml",
      ],
      load: () => import("./optimize.js"),
    },
    {
      name: "gate",
      summary: "pass or fail a change to a tool set, for CI",
      examples: [
        "gate --base git:main:toolset.yaml --head toolset.yaml --scenarios tasks.yaml --by choice",
        "gate --base naive --head compact --tokens-only",
      ],
      load: () => import("./gate.js"),
    },
    {
      name: "study",
      summary: "test common rules of tool design on a model",
      examples: ["study --model ollama:gemma3:4b --dry-run"],
      load: () => import("./study.js"),
    },
  ],
  "Read stored results": [
    {
      name: "report",
      summary: "compare the tool sets of stored runs or probes",
      examples: ["report results/mine --output report.html"],
      load: () => import("./report.js"),
    },
    {
      name: "show",
      summary: "print the transcript of one episode",
      examples: ["show results/mine --scenario heap-leak --toolset compact --seed 1"],
      load: () => import("./show.js"),
    },
    {
      name: "leaderboard",
      summary: "rank the tool sets of stored runs on a markdown page",
      examples: ["leaderboard results --output results/LEADERBOARD.md"],
      load: () => import("./leaderboard.js"),
    },
    {
      name: "rescore",
      summary: "score a stored run again, with no model",
      examples: ["rescore results/mine --scenarios tasks.yaml --out results/rescored"],
      load: () => import("./rescore.js"),
    },
  ],
  More: [
    {
      name: "serve",
      summary: "serve a simulated tool set and an incident to any MCP client",
      examples: ["serve compact --scenario heap-leak --print-config", "serve compact --scenario heap-leak --http 8750"],
      load: () => import("./serve.js"),
    },
    {
      name: "footprint",
      summary: "measure the CPU, memory and disk use of a command",
      examples: ["footprint --duration 10s --save footprint.json -- node server.js"],
      load: () => import("./footprint.js"),
    },
    {
      name: "worker",
      summary: "take episodes from a Redis queue, and run them on this machine",
      examples: ["worker --queue redis://localhost:6379 --model ollama:gemma3:4b"],
      load: () => import("./worker.js"),
    },
    {
      name: "completion",
      summary: "print the script that makes Tab complete commands and flags",
      examples: [
        "completion bash >> ~/.bashrc",
        "completion zsh >> ~/.zshrc",
        "completion fish > ~/.config/fish/completions/tooltrial.fish",
      ],
      load: () => import("./completion.js"),
    },
  ],
};

/** Those of a command, or of one of its subcommands. */
export function examplesOf(command: Command): string[] {
  const path = pathOf(command);
  return Object.values(COMMANDS)
    .flat()
    .flatMap(({ examples }) => examples)
    .map((example) => `tooltrial ${example}`)
    .filter((example) => `${example} `.startsWith(`${path} `));
}

/** Such as `tooltrial tasks check`. */
export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}
