import { InputError, suggestOrList } from "../../base/errors.js";
import { loadOnlyScenarios } from "../../run/inputs.js";
import { loadOneToolset } from "../../run/one-toolset.js";
import { isTask } from "../../scenario/kinds.js";
import { buildWorld } from "../../scenario/world/build.js";
import type { World } from "../../scenario/world/types.js";
import type { ServerExtras } from "../../tools/mcp/server.js";
import { servedName } from "../../tools/simulated/compile.js";
import type { SimulatedToolset } from "../../tools/simulated/format.js";

export interface Choice {
  toolset: string;
  scenario: string;
  seed: number;
  /** The only tools to serve. */
  tools?: string[];
}

export interface Content {
  toolset: SimulatedToolset;
  /** Its name may give the answer away, so only the record holds it. */
  scenario: { name: string };
  seed: number;
  world: World;
}

/** Taken out of the design itself, so that no search or error message mentions the others. */
function keepTools(toolset: SimulatedToolset, allowed: string[]): SimulatedToolset {
  const { design } = toolset;
  const names = Object.keys(design.tools).map((key) => servedName(design, key));
  const unknown = allowed.filter((name) => !names.includes(name));
  if (unknown.length > 0) {
    const explain = (name: string): string =>
      `--tools: "${toolset.name}" has no tool "${name}".${suggestOrList(name, names)}`;
    throw new InputError(unknown.map((name) => ({ message: explain(name) })));
  }
  const kept = Object.entries(design.tools).filter(([key]) => allowed.includes(servedName(design, key)));
  return { ...toolset, design: { ...design, crowd: 0, tools: Object.fromEntries(kept) } };
}

export function loadContent(choice: Choice): Content {
  const toolset = loadOneToolset(choice.toolset);
  if (toolset.kind === "live") {
    throw new InputError(
      `"${toolset.name}" stands for a server of your own. serve takes a simulated tool set, such as compact.`,
    );
  }
  const [scenario, ...others] = loadOnlyScenarios({ scenarios: [choice.scenario] });
  if (scenario === undefined || others.length > 0) {
    throw new InputError(
      `"${choice.scenario}" holds ${others.length + 1} scenarios, and serve takes one. Name one, or a file with one.`,
    );
  }
  if (isTask(scenario)) {
    throw new InputError(
      `"${scenario.name}" is a task, which has no simulated system to serve. Give an incident or a question.`,
    );
  }
  return {
    toolset: choice.tools ? keepTools(toolset, choice.tools) : toolset,
    scenario,
    seed: choice.seed,
    world: buildWorld(scenario, choice.seed),
  };
}

export function extrasOf(world: World): ServerExtras {
  const list = (op: string): unknown => {
    const result = world.query(op, {});
    return "value" in result ? result.value : [];
  };
  const environment = {
    now: world.now,
    data_since: world.earliest,
    environments: list("environments.list"),
    servers: list("servers.list"),
  };
  return {
    prompts: [{ name: "investigate", description: "Start the investigation.", text: world.prompt }],
    resources: [
      {
        uri: "tooltrial://environment",
        name: "environment",
        description: "The monitored servers and environments, and the simulation's fixed clock.",
        mimeType: "application/json",
        text: JSON.stringify(environment, null, 2),
      },
    ],
  };
}
