import { bundlePath } from "../../../src/base/input/locate.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { REPORT_KEY } from "../../../src/tools/mcp/types.js";
import { simulate } from "../../../src/tools/simulated/service.js";

export const toolsets = loadToolsets([bundlePath("toolsets")]);
export const bundled = (name) => toolsets.find((each) => each.name === name);

/** What the model would read, beside what only the scorer would. */
export function call(toolset, world, name, args = {}) {
  const {
    content,
    isError = false,
    structuredContent,
    _meta,
  } = simulate(typeof toolset === "string" ? bundled(toolset) : toolset, world).call(name, args);
  const { problem, evidence, resolved } = _meta[REPORT_KEY];
  return {
    text: content[0].text,
    isError,
    structuredContent,
    outcome: problem?.outcome ?? "ok",
    reason: problem?.reason,
    evidence,
    resolved,
  };
}
