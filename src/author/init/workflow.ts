import { existsSync } from "node:fs";
import { join } from "node:path";
import { shellWord } from "../../base/shell.js";

export const GATE_MODEL = "hf:Qwen/Qwen2.5-Coder-1.5B-Instruct-GGUF:Q4_K_M";
const RUNTIME = "node-llama-cpp@3.21.1";

/** Paths are from the project's folder, which is `workingDirectory` inside the repository. */
export interface WorkflowPlan {
  toolset: string;
  tasks: string;
  workingDirectory: string;
  variables: string[];
  manager: PackageManager;
}

interface PackageManager {
  install: string;
  /** The runtime is large, so only the job that needs it installs it. */
  addRuntime: string;
}

const MANAGERS: [lockFile: string, manager: PackageManager][] = [
  [
    "pnpm-lock.yaml",
    {
      install: "corepack enable && pnpm install --frozen-lockfile",
      addRuntime: `pnpm add --save-dev --ignore-workspace-root-check ${RUNTIME}`,
    },
  ],
  [
    "yarn.lock",
    { install: "corepack enable && yarn install --frozen-lockfile", addRuntime: `yarn add --dev ${RUNTIME}` },
  ],
];
const NPM = { install: "npm ci", addRuntime: `npm install --no-save ${RUNTIME}` };

export function packageManagerOf(folders: string[]): PackageManager {
  return MANAGERS.find(([file]) => folders.some((folder) => existsSync(join(folder, file))))?.[1] ?? NPM;
}

/** GitHub keeps names that start with GITHUB_ for itself. */
export function secretFor(variable: string): string {
  return /^GITHUB_(?!TOKEN$)/i.test(variable) ? `MCP_${variable}` : variable;
}

export function workflowText({ toolset, tasks, workingDirectory, variables, manager }: WorkflowPlan): string {
  const file = shellWord(toolset);
  const setUp = `      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      # tooltrial must be among the project's dependencies. Add whatever else your server needs to start.
      - run: ${manager.install}
      - run: npm run build --if-present`;
  // Given to our steps alone, so that no package's install script sees a secret.
  const secrets = variables.map((name) => `\n          ${name}: \${{ secrets.${secretFor(name)} }}`).join("");
  const gate = `npx --no-install tooltrial gate --base "git:$BASE:"${file} --head ${file}`.replace(
    /:"([\w./-]+) /,
    ':$1" ',
  );
  const folder =
    workingDirectory === "." ? "" : `\ndefaults:\n  run:\n    working-directory: ${JSON.stringify(workingDirectory)}\n`;

  return `name: tooltrial

on: pull_request

permissions:
  contents: read

env:
  BASE: \${{ github.event.pull_request.base.sha }}
${folder}
jobs:
  tokens:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    outputs:
      has-base: \${{ steps.base.outputs.found }}
    steps:
${setUp}
      - name: The snapshot matches the server${secrets && `\n        env:${secrets}`}
        run: |
          npx --no-install tooltrial snapshot ${file} --check
      - id: base
        name: Look for the tool set on the base branch
        run: |
          if git cat-file -e "$BASE":./${file} 2>/dev/null; then
            echo found=true >> "$GITHUB_OUTPUT"
          else
            echo "::notice::The base branch has no tool set yet, so nothing was compared."
          fi
      - name: The definitions have not grown too much
        if: steps.base.outputs.found == 'true'${secrets && `\n        env:${secrets}`}
        run: |
          ${gate} \\
            --tokens-only --max-token-growth 10%

  behaviour:
    needs: tokens
    if: needs.tokens.outputs.has-base == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
${setUp}
      - run: ${manager.addRuntime}
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tooltrial/models
          key: tooltrial-model-${GATE_MODEL.replace(/\W+/g, "-")}
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tooltrial/responses
          key: tooltrial-responses-\${{ github.run_id }}-\${{ github.run_attempt }}
          restore-keys: tooltrial-responses-
      # With few tasks the gate often cannot decide. Once yours are real, change --on-undecided to fail.
      - name: The model does no worse${secrets && `\n        env:${secrets}`}
        run: |
          ${gate} \\
            --scenarios ${shellWord(tasks)} --model ${GATE_MODEL} \\
            --max-time 30m --on-undecided pass
`;
}
