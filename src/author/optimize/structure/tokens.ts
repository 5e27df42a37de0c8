import { mean, sum } from "../../../base/stats/sample.js";
import { investigationScript } from "../../../episode/baseline/investigation-script.js";
import { planRoute } from "../../../episode/baseline/plan.js";
import { countOffer } from "../../../model/definition-tokens.js";
import { countGenericTokens } from "../../../model/tokenizer.js";
import type { Message } from "../../../model/types.js";
import type { World } from "../../../scenario/world/types.js";
import { compile } from "../../../tools/simulated/compile.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { simulate } from "../../../tools/simulated/service.js";

/** The definitions, and the calls and results on the scripted way to the evidence: each once, in the mean world. */
export function routeTokens(toolset: SimulatedToolset, worlds: World[]): number {
  const routes = worlds.map((world) => sum(routeIn(toolset, world).map(({ text }) => countGenericTokens(text))));
  return countOffer(compile(toolset.design)).tokens + Math.round(mean(routes));
}

function routeIn(toolset: SimulatedToolset, world: World): Message[] {
  // The route that the probes take.
  const plan = planRoute(toolset.design, world, { thorough: true });
  const [script, service] = [investigationScript(toolset.design, world, plan), simulate(toolset, world)];
  const messages: Message[] = [];
  for (;;) {
    const move = script({ messages, tools: [], seed: 0 });
    if (typeof move === "string") return messages;
    const { content } = service.call(move.name, move.arguments);
    const text = content.map((block) => block.text).join("\n");
    messages.push(
      { role: "assistant", text: JSON.stringify(move), calls: [{ id: "", ...move }] },
      { role: "tool", callId: "", name: move.name, text, isError: false },
    );
  }
}
