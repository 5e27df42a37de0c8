import { playEpisode } from "../../src/episode/play.js";
import type { Model } from "../../src/model/types.js";
import { parseScenario } from "../../src/scenario/load.js";
import type { ToolProvider } from "../../src/tools/provider.js";
import { TOOLS } from "./support.js";

export const WANTS_CALL = { calls: [{ tool: "find_book", arguments: { title: "Emma" } }] };
export const WANTS_NO_CALL = { calls: [] };

/** Plays one task through the real loop and scorer, and lists the calls that reached the tools. */
export async function play(model: Model, expect: object = WANTS_CALL, { tools = TOOLS, result = "2 copies" } = {}) {
  const value = { name: "stock", prompt: "Is Emma in stock?", expect };
  const scenario = parseScenario({ file: "task.yaml", value, lineOf: () => undefined });
  const offered = tools.map((tool) => ({ ...tool, ownName: tool.name, readOnly: true }));
  const ran: unknown[] = [];
  const call = async (name: string, args: unknown) => {
    ran.push([name, args]);
    return { text: result, isError: false };
  };
  const session = async () => ({ tools: offered, call, close: async () => {} });
  const provider = { toolset: { name: "books" }, tools: offered, session } as unknown as ToolProvider;
  return { ...(await playEpisode({ scenario, seed: 1, provider, model, maxSteps: 4 })), ran };
}
