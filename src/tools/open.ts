import { InputError } from "../base/errors.js";
import type { LiveOptions } from "./live/open.js";
import type { Toolset } from "./load.js";
import type { SessionPool } from "./mcp/memory.js";
import type { ToolSession } from "./mcp/types.js";
import type { ToolProvider } from "./provider.js";
import { compile } from "./simulated/compile.js";
import { simulate } from "./simulated/service.js";

export async function openToolset(toolset: Toolset, options: LiveOptions): Promise<ToolProvider> {
  if (toolset.kind === "live") return (await import("./live/open.js")).openLiveToolset(toolset, options);
  const { tools, instructions } = compile(toolset.design);
  let pool: Promise<SessionPool> | undefined;
  return {
    toolset,
    tools: tools.map((tool) => ({ ...tool, ownName: tool.name, readOnly: true })),
    instructions,
    warnings: [],
    async session(world): Promise<ToolSession> {
      if (world === undefined) {
        throw new InputError(`"${toolset.name}" is simulated, so it needs an incident or a question, not a task.`);
      }
      pool ??= import("./mcp/memory.js").then(({ sessionPool }) => sessionPool());
      return (await pool).lend(simulate(toolset, world));
    },
    close: async () => (await pool)?.close(),
  };
}
