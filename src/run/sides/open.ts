import { once } from "../../base/memoise.js";
import type { LiveOptions } from "../../tools/live/open.js";
import type { Toolset } from "../../tools/load.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";
import type { Sides } from "./load.js";
import { evidentRenames, namesOf, type Renames } from "./renames.js";

interface Opened {
  sides: Sides<ToolProvider>;
  /** Those given, and those that the two sides' definitions make evident. */
  renames: Renames;
  close(): Promise<void>;
}

export async function openSides(
  toolsets: Sides<Toolset>,
  options: LiveOptions & { renames: Renames },
  open = openToolset,
): Promise<Opened> {
  const opening = [
    open(toolsets.base, options).then(closingOnce),
    open(toolsets.head, options).then(closingOnce),
  ] as const;
  const close = async (): Promise<void> => {
    await Promise.all(opening.map(async (side) => (await side.catch(() => {}))?.close()));
  };
  const [base, head] = await Promise.all(opening).catch(async (error: unknown) => {
    await close();
    throw error;
  });

  const found = evidentRenames(base.tools, head.tools).filter(
    ([old = "", now = ""]) => !namesOf(old, options.renames).includes(now),
  );
  if (found.length > 0) {
    // Which tools can run is settled on opening, and a snapshot's old name can run only as the new one.
    await close();
    return openSides(toolsets, { ...options, renames: [...options.renames, ...found] }, open);
  }
  const ofHead = head.warnings.map((warning) => warning.slice(head.toolset.name.length));
  const onlyOfBase = base.warnings.filter((warning) => !ofHead.includes(warning.slice(base.toolset.name.length)));
  for (const warning of [...onlyOfBase, ...head.warnings]) options.warn?.(warning);
  return { sides: { base, head }, renames: options.renames, close };
}

/** A trial closes what it is given, and so does the gate, which may end before there is a trial. */
function closingOnce(provider: ToolProvider): ToolProvider {
  return { ...provider, close: once(() => provider.close()) };
}
