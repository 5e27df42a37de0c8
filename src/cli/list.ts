import type { Command } from "commander";
import { wrapped } from "../base/columns.js";
import { bundlePath } from "../base/input/locate.js";
import { byText } from "../base/lists.js";
import { textTable } from "../base/table.js";
import { isIncident } from "../scenario/kinds.js";
import { loadScenarios } from "../scenario/load.js";
import { DIFFICULTIES } from "../scenario/types.js";
import { loadToolsets } from "../tools/load.js";
import { formatOption } from "./flags.js";
import { print } from "./output.js";

export function define(command: Command): void {
  command.addOption(formatOption("text", "json")).action(({ format }: { format?: "text" | "json" }) => {
    const all = loadScenarios([bundlePath("scenarios")]);
    const scenarios = all.filter(isIncident).map(({ name, cause, difficulty }) => ({ name, cause, difficulty }));
    const questions = all.filter((scenario) => !isIncident(scenario)).map(({ name }) => ({ name }));
    const toolsets = loadToolsets([bundlePath("toolsets")]).map(({ name, extends: parent, description }) => ({
      name,
      extends: parent,
      description,
    }));
    if (format === "json") return print(JSON.stringify({ format: 1, scenarios, questions, toolsets }, null, 2));
    const byDifficulty = DIFFICULTIES.flatMap((level) => scenarios.filter(({ difficulty }) => difficulty === level));
    // By name, so that a base stands above its variants.
    const designs = toolsets.toSorted((a, b) => byText(a.name, b.name));
    const column = Math.max(...designs.map(({ name }) => name.length)) + 2;
    const lines = [
      "Incidents: outages to diagnose (--scenarios NAME, easy, medium, hard or incidents)",
      ...textTable([["name", "cause", "difficulty"], ...byDifficulty.map(Object.values)], {
        textColumns: "all",
      }).map((line) => `  ${line}`),
      "",
      "Questions: about an application's errors and speed (--scenarios NAME or questions)",
      ...questions.map(({ name }) => `  ${name}`),
      "",
      "Tool sets: a name such as compact-table is compact with one thing changed (--toolsets NAME)",
      ...designs.flatMap(({ name, description = "" }) => wrapped(description, `  ${name.padEnd(column)}`)),
    ];
    print(lines.join("\n"));
  });
}
