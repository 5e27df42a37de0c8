import { countOffer } from "../model/definition-tokens.js";
import type { Model } from "../model/types.js";
import type { ToolProvider } from "../tools/provider.js";

const CROWDED_SHARE = 0.75;

/** What this model's server does to the tools before the model sees them. */
export function offerWarnings(model: Model, providers: ToolProvider[]): string[] {
  const warnings = providers.flatMap(({ toolset, tools }) =>
    (model.toolWarnings?.(tools) ?? []).map((warning) => `${toolset.name}: ${warning}`),
  );
  const { contextSize = Infinity } = model;
  for (const { toolset, tools, instructions } of contextSize === Infinity ? [] : providers) {
    const { tokens } = countOffer({ tools, instructions });
    if (tokens < contextSize * CROWDED_SHARE) continue;
    warnings.push(
      `${toolset.name}: The definitions take about ${tokens} tokens of a context of ${contextSize}. Raise --context-size.`,
    );
  }
  const offers = providers.map(({ toolset, tools, instructions }) => ({
    name: toolset.name,
    written: JSON.stringify(tools.map((tool) => [tool.name, tool.description, tool.inputSchema, tool.outputSchema])),
    shown: JSON.stringify([instructions, model.definitionsText(tools)]),
  }));
  offers.forEach((offer, index) => {
    const twin = offers
      .slice(0, index)
      .find(({ written, shown }) => shown === offer.shown && written !== offer.written);
    if (twin === undefined) return;
    const { name, callMode } = model.identity;
    warnings.push(
      `The definitions of ${twin.name} and ${offer.name} differ only in what ${name} is never shown with ${callMode} calls. ` +
        "Only their results can tell them apart.",
    );
  });
  return warnings;
}
