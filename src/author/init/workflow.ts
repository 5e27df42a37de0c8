import { stringify } from "yaml";
import { hashOf } from "../../base/hash.js";
import { shellWord } from "../../base/shell.js";
import type { Step } from "./toolchains.js";

const GATE_MODEL = "hf:Qwen/Qwen2.5-Coder-1.5B-Instruct-GGUF:Q4_K_M";
/** With its CPU build alone: the others are several times its size, and a runner has no GPU. */
const RUNTIME = ["node-llama-cpp@3.21.1", "@node-llama-cpp/linux-x64@3.21.1"];
const CACHE = "~/.cache/tooltrial";

/** Paths are from the project's folder, which is `workingDirectory` inside the repository. */
export interface WorkflowPlan {
  toolset: string;
  tasks: string;
  workingDirectory: string;
  branches: string[];
  variables: string[];
  /** Where `npm install` finds tooltrial: a file or a repository, never a name. */
  source: string;
  /** Undefined where the user must write them. */
  serverSteps: Step[] | undefined;
}

/** GitHub keeps names that start with GITHUB_ for itself. */
export function secretFor(variable: string): string {
  return /^GITHUB_(?!TOKEN$)/i.test(variable) ? `MCP_${variable}` : variable;
}

export function workflowText(plan: WorkflowPlan): string {
  const { workingDirectory, branches, source, serverSteps } = plan;
  const folder =
    workingDirectory === "." ? "" : `\ndefaults:\n  run:\n    working-directory: ${JSON.stringify(workingDirectory)}\n`;
  const server = serverSteps ? stepsText(serverSteps) : "      # Add here the steps that your server needs to start.\n";
  return `name: tooltrial

# A pull request sees only the caches of its own branch and its base, so a push fills them.
on:
  pull_request:
  push:
    branches: ${JSON.stringify(branches)}

permissions:
  contents: read

env:
  BASE: ${expression("github.event.pull_request.base.sha")}
${folder}
jobs:
  # Reads the committed snapshots, so it needs neither the server nor a secret.
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      TOOLTRIAL_MODEL: ${GATE_MODEL}
    steps:
${stepsText([...setUp({ "fetch-depth": 0 }), install([source, ...RUNTIME]), ...gateSteps(plan)])}
  # Starts the server, to check that the snapshot is what it lists.
  snapshot:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
${stepsText([...setUp(), install([source])])}${server}${stepsText([checkSnapshot(plan)])}`;
}

function expression(text: string): string {
  return `\${{ ${text} }}`;
}

function stepsText(steps: Step[]): string {
  return steps.length === 0
    ? ""
    : stringify(steps, { lineWidth: 0, aliasDuplicateObjects: false }).replace(/^(?=.)/gm, "      ");
}

function setUp(checkout: Step["with"] = {}): Step[] {
  return [
    { uses: "actions/checkout@v6", with: { ...checkout, "persist-credentials": false } },
    { uses: "actions/setup-node@v6", with: { "node-version": 22, "package-manager-cache": false } },
  ];
}

function install(packages: string[]): Step {
  return {
    name: "Install tooltrial",
    run: `npm install --prefix "$RUNNER_TEMP/tooltrial" --omit=optional --ignore-scripts --no-audit --no-fund \\
  ${packages.map(shellWord).join(" ")}
echo "$RUNNER_TEMP/tooltrial/node_modules/.bin" >> "$GITHUB_PATH"
`,
  };
}

function gateSteps({ toolset, tasks, workingDirectory }: WorkflowPlan): Step[] {
  const file = shellWord(toolset);
  const inputs = `--scenarios ${shellWord(tasks)} --from-snapshots --by call`;
  const model = { path: `${CACHE}/models`, key: `tooltrial-model-${expression("env.TOOLTRIAL_MODEL")}` };
  // Two servers of one repository must not restore each other's responses.
  const earlier = `tooltrial-responses-${hashOf([workingDirectory, toolset]).slice(0, 8)}-`;
  const responses = {
    path: `${CACHE}/responses`,
    key: `${earlier}${expression("github.run_id")}-${expression("github.run_attempt")}`,
  };
  return [
    { id: "model", name: "Restore the model", uses: "actions/cache/restore@v5", with: model },
    {
      name: "Restore the responses",
      uses: "actions/cache/restore@v5",
      with: { ...responses, "restore-keys": earlier },
    },
    {
      name: "The tools are no worse",
      if: "github.event_name == 'pull_request'",
      run: `git cat-file -e "$BASE^{commit}"
if git cat-file -e "$BASE":./${file} 2>/dev/null; then
  tooltrial gate --base "git:$BASE:${toolset.replace(/["$`\\]/g, "\\$&")}" --head ${file} \\
    ${inputs}
else
  echo "::notice::The base branch has no tool set yet, so nothing was compared."
fi
`,
    },
    {
      name: "Fill the caches for pull requests",
      if: "github.event_name == 'push'",
      run: `tooltrial probe --toolsets ${file} --estimate --out "$RUNNER_TEMP/probes" \\\n  ${inputs}\n`,
    },
    {
      id: "kept",
      name: "See what there is to save",
      if: "always()",
      // A download takes its name only once it is whole, and a saved cache can never be replaced.
      run: `if find ${model.path} -name '*.gguf' 2>/dev/null | grep -q .; then echo model=true >> "$GITHUB_OUTPUT"; fi
if [ -d ${responses.path} ]; then echo responses=true >> "$GITHUB_OUTPUT"; fi
`,
    },
    {
      name: "Save the model",
      if: "always() && steps.kept.outputs.model == 'true' && steps.model.outputs.cache-hit != 'true'",
      uses: "actions/cache/save@v5",
      with: model,
    },
    {
      name: "Save the responses",
      if: "always() && steps.kept.outputs.responses == 'true'",
      uses: "actions/cache/save@v5",
      with: responses,
    },
  ];
}

/** The secrets go to this step alone, so that no package's install script sees one. */
function checkSnapshot({ toolset, variables }: WorkflowPlan): Step {
  const name = "The snapshot matches the server";
  const check = `tooltrial snapshot ${shellWord(toolset)} --check`;
  if (variables.length === 0) return { name, run: `${check}\n` };
  // A fork's pull request gets no secrets, and most servers list their tools with any key.
  const secrets = variables.map((each) => [each, expression(`secrets.${secretFor(each)} || 'tooltrial-no-secret'`)]);
  return {
    name,
    env: { ...Object.fromEntries(secrets), SECRET_SOURCE: expression("github.secret_source") },
    run: `code=0
${check} || code=$?
if [ "$code" -gt 1 ] && [ "$SECRET_SOURCE" != Actions ]; then
  echo "::warning::The server did not start without its secrets, so the snapshot will be checked only after the merge."
  exit 0
fi
exit "$code"
`,
  };
}
