import type { Override } from "../../tools/live/format.js";
import type { Definitions } from "../../tools/live/snapshot.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import type { Design } from "./design.js";
import { schemaDifference } from "./schema-difference.js";
import type { Subject } from "./subject.js";

/** The keys of a tool set that extends the original and offers this design. */
export function overridesFor(original: Design, design: Design): object {
  const overrides = design.tools
    .map((tool, index) => [tool.ownName, overrideOf(original.tools[index] as OfferedTool, tool)] as const)
    .filter(([, override]) => Object.keys(override).length > 0);
  return {
    ...(design.instructions !== original.instructions && { instructions: design.instructions }),
    override: Object.fromEntries(overrides),
  };
}

function overrideOf(before: OfferedTool, after: OfferedTool): Override {
  const schema = schemaDifference(before.inputSchema, after.inputSchema);
  return {
    ...(after.name !== before.name && { name: after.name }),
    ...(after.description !== before.description && { description: after.description }),
    ...(Object.keys(schema).length > 0 && { schema }),
  };
}

/** The server's own list, with each tool that is offered as the design has it. */
export function measuredDefinitions({ listed, toolset }: Subject, design: Design): Definitions {
  const tools = listed.tools.map((tool) => {
    const { name, description, inputSchema } =
      design.tools.find(({ ownName, foreign }) => !foreign && ownName === tool.name) ?? tool;
    return { ...tool, name, description, inputSchema };
  });
  return {
    instructions: toolset.instructions === false ? listed.instructions : (design.instructions ?? listed.instructions),
    tools,
  };
}
