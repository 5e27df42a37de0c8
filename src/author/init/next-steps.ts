import { existsSync, readFileSync } from "node:fs";
import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { textTable } from "../../base/table.js";
import type { Initialised } from "./init.js";
import { secretFor } from "./workflow.js";

/** What was written, what the user must still do, and what to try. */
export function describeInit(result: Initialised): string {
  const { files, replaced, tools, readOnly, allow, tasks } = result;
  const notes = {
    toolset: `${plural(tools, "tool")}, ${readOnly} marked read-only`,
    snapshot: "the server's definitions, the base of a gate",
    tasks: plural(tasks, "starter task"),
    workflow: "a token gate and a behaviour gate",
  };
  const rows = Object.entries(files).map(([part, file]) => [
    `${replaced.includes(file) ? "Replaced" : "Wrote"} ${file}`,
    notes[part as keyof typeof notes],
  ]);
  const written = textTable(rows, { textColumns: "all" });
  const [toolset, snapshot, scenarios] = [files.toolset, files.snapshot, files.tasks].map(shellWord);
  const proposal = `Check "allow" before a run. These will really run, proposed from their wording alone: ${allow.join(", ")}.`;
  const toDo = [...(allow.length > 0 ? [proposal] : []), ...setUpSteps(result)];
  return [
    ...written,
    ...(toDo.length > 0 ? ["", "To do:", ...toDo.map((step) => `  ${step}`)] : []),
    "",
    "Try, with no model:",
    `  tooltrial inspect ${toolset}`,
    `  tooltrial run --toolsets ${toolset} --scenarios ${scenarios} --model reference`,
    `  tooltrial gate --base ${snapshot} --head ${toolset} --tokens-only`,
  ].join("\n");
}

function setUpSteps({ variables, withheld }: Initialised): string[] {
  const secrets = variables.map(secretFor).filter((name) => name !== "GITHUB_TOKEN");
  const installed = existsSync("package.json") && /"tooltrial"\s*:/.test(readFileSync("package.json", "utf8"));
  return [
    withheld.length > 0 &&
      `Export ${withheld.join(", ")}. The tool set names these variables, and holds no value of theirs.`,
    secrets.length > 0 && `Add these secrets to the GitHub repository: ${secrets.join(", ")}.`,
    !installed &&
      "Add tooltrial to the devDependencies in package.json, and commit the lock file. The workflow runs that copy.",
  ].filter((step) => step !== false);
}
