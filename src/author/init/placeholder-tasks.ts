import { stringify } from "yaml";
import { fileNameFor } from "../../base/file-name.js";
import type { ToolDefinition } from "../../tools/mcp/types.js";
import { freeName } from "../tasks/task-file.js";

const HEADER = `# A task marked placeholder asks nothing real, and no gate passes on it. Write a request as your users would, in
# words other than the tool's own, and remove the mark. Or let "tooltrial tasks generate" replace it.
# A model wrote any task marked written_by.
`;

const NO_CALL = {
  name: "no-tool-needed",
  placeholder: true,
  prompt: "Write here a request that needs none of the tools.",
  expect: { calls: [] },
};

/** One for every tool, and one where no call is right. They make up no values, and quote no description. */
export function placeholderTasks(tools: ToolDefinition[]): { text: string; count: number } {
  const names = new Set([NO_CALL.name]);
  const tasks = tools.map(({ name: tool }) => {
    const name = freeName(fileNameFor(tool).replace(/[_.]/g, "-").toLowerCase(), names);
    names.add(name);
    return {
      name,
      placeholder: true,
      prompt: `Write here a request that needs ${tool}.`,
      expect: { calls: [{ tool }] },
    };
  });
  const items = [...tasks, NO_CALL].map((task) => stringify([task], { lineWidth: 0 }));
  return { text: [HEADER, ...items].join("\n"), count: items.length };
}
