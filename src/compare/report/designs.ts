import { bundlePath } from "../../base/input/locate.js";
import { contentHash } from "../../run/describe.js";
import type { Manifest } from "../../run/manifest.js";
import { type Traits, traitsOf } from "../../run/traits.js";
import { loadToolsets } from "../../tools/load.js";
import { openToolset } from "../../tools/open.js";

/** By tool set. A run that did not store them still has them for a bundled design that has not changed since. */
export async function storedTraits({ toolsets }: Manifest): Promise<Map<string, Traits | undefined>> {
  const found = new Map<string, Traits | undefined>(toolsets.map(({ name, traits }) => [name, traits]));
  const unknown = toolsets.filter(({ traits }) => traits === undefined);
  for (const toolset of unknown.length > 0 ? loadToolsets([bundlePath("toolsets")]) : []) {
    const played = unknown.find(({ name }) => name === toolset.name);
    if (played === undefined) continue;
    const provider = await openToolset(toolset, { toolTimeoutMs: 0 });
    if (contentHash(provider) === played.hash) found.set(played.name, traitsOf(provider));
  }
  return found;
}
