import { plural } from "../../base/figures.js";
import { shellWord } from "../../base/shell.js";
import { textTable } from "../../base/table.js";
import type { Initialised } from "./init.js";
import { secretFor } from "./workflow.js";

const WITH_A_MODEL = [
  "",
  "With a local model:",
  "  tooltrial probe --by choice",
  "  tooltrial optimize --by choice --output lean.yaml",
  "  tooltrial gate --by choice --head lean.yaml",
];

export function describeFiles({ files, replaced, tools, readOnly, tasks }: Initialised): string {
  const notes = {
    toolset: `${plural(tools.length, "tool")}, ${readOnly} marked read-only`,
    snapshot: "the server's tool definitions, to compare changes with",
    tasks: plural(tasks, "placeholder task"),
    workflow: "a CI job that fails if a change makes the tools worse",
    archive: "this tooltrial, for the workflow to install",
    settings: "the defaults for commands run in this folder",
  };
  const rows = Object.entries(files).map(([part, file]) => [
    `${replaced.includes(file) ? "Replaced" : "Wrote"} ${file}`,
    notes[part as keyof typeof notes],
  ]);
  return textTable(rows, { textColumns: "all" }).join("\n");
}

/** What the user must still do, and what to try. `generated` says that a model has written the tasks. */
export function nextSteps(result: Initialised, generated: boolean): string {
  const { files, keptSettings, readers, variables, withheld, startsServer } = result;
  const [toolset, snapshot, tasks] = [files.toolset, files.snapshot, files.tasks].map(shellWord);
  const secrets = variables.map(secretFor).filter((name) => name !== "GITHUB_TOKEN");
  const toDo = [
    generated
      ? `Read ${files.tasks}, and correct or delete any task that is unfair.`
      : `No gate passes on placeholders. Write the tasks, or have a model write them:\n    tooltrial tasks generate${keptSettings ? ` ${toolset} --output ${tasks}` : ""}`,
    readers.length > 0 &&
      `Check "read_only" before a run. These will really run, proposed from their wording alone: ${readers.join(", ")}.`,
    withheld.length > 0 &&
      `Export ${withheld.join(", ")}. The tool set names these variables, and holds no value of theirs.`,
    secrets.length > 0 && `Add these secrets to the GitHub repository: ${secrets.join(", ")}.`,
    !startsServer && `Add the steps that your server needs to start, where ${files.workflow} says.`,
    keptSettings &&
      `${keptSettings} was left as it is. Check its "toolsets" and "scenarios", which are the defaults here.`,
    "Commit these files.",
  ].filter(Boolean);
  return [
    "",
    "To do:",
    ...toDo.map((step) => `  ${step}`),
    "",
    "Try, with no model:",
    `  tooltrial inspect ${toolset}`,
    `  tooltrial run --toolsets ${toolset} --scenarios ${tasks} --model reference`,
    `  tooltrial gate --base ${snapshot} --head ${toolset} --tokens-only`,
    ...(generated && !keptSettings ? WITH_A_MODEL : []),
  ].join("\n");
}
