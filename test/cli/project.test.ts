import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../support/cli.js";

// test/package/manual follows the commands that do take their files from the project.
test.each([
  ["inspect", {}, "Name a tool set."],
  ["optimize --output lean.yaml", { toolsets: ["a.yaml", "b.yaml"] }, "Name a tool set."],
  ["tasks generate", { toolsets: "a.yaml", scenarios: "easy" }, "Name the file to write"],
  ["tasks generate other.yaml", { toolsets: "a.yaml", scenarios: "tasks.yaml" }, "Name the file to write"],
  ["tasks check", { scenarios: "tasks.yaml" }, "Name a tool set with --toolset."],
])("%s does not guess a file from %j", async (command, settings, message) => {
  const cwd = writeFiles(tempFolder(), { "tooltrial.json": JSON.stringify(settings) });
  expect(await tooltrial(command.split(" "), { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(cwd)).toEqual(["tooltrial.json"]);
});
