import type { Command } from "commander";
import { bundlePath } from "../base/input/locate.js";
import { textTable } from "../base/table.js";
import { isIncident } from "../scenario/kinds.js";
import { loadScenarios } from "../scenario/load.js";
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
    print(
      [
        section("Incidents (--scenarios NAME, easy, medium, hard or incidents)", scenarios.map(Object.values)),
        section("Questions (--scenarios NAME or questions)", questions.map(Object.values)),
        section(
          "Tool sets (--toolsets NAME)",
          toolsets.map(({ name, description = "" }) => [name, description]),
        ),
      ].join("\n\n"),
    );
  });
}

function section(title: string, rows: string[][]): string {
  return [title, ...textTable(rows, { textColumns: "all" })].join("\n  ");
}
