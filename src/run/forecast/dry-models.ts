import type { Episode } from "../../episode/score/episode.js";
import type { Model } from "../../model/types.js";
import type { ToolProvider } from "../../tools/provider.js";

// A dry run plays each episode with these, until the first thing that would take real work.

const NOT_CACHED = new Error("not cached");

export function cachedOnly(model: Model): Model {
  return {
    ...model,
    complete: async (request) =>
      (await model.isCached?.(request)) ? model.complete(request) : Promise.reject(NOT_CACHED),
    weigh:
      model.weigh &&
      (async (request) =>
        (await model.isCached?.(request, "weighing")) ? model.weigh?.(request) : Promise.reject(NOT_CACHED)),
    countTokens: undefined,
  };
}

export function unreachable(spec: string): Model {
  return {
    identity: { name: spec, backend: "openai", callMode: "prompted" },
    complete: () => Promise.reject(NOT_CACHED),
    definitionsText: (tools) => JSON.stringify(tools),
    close: async () => {},
  };
}

export function neverCalling(provider: ToolProvider): void {
  const { toolset, tools, instructions } = provider;
  if (toolset.kind !== "live" || toolset.server === undefined) return;
  provider.session = async () => ({
    tools,
    instructions,
    call: () => Promise.reject(NOT_CACHED),
    close: async () => {},
  });
}

export function isAnsweredFromCache(episode: Promise<Episode>): Promise<boolean> {
  return episode.then(
    ({ ending }) => ending !== "error",
    (error) => (error === NOT_CACHED ? false : Promise.reject(error)),
  );
}
