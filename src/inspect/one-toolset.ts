import { InputError } from "../input/errors.js";
import { namingMixUps } from "../run/file-kind.js";
import { loadToolsets, type Toolset } from "../toolset/load.js";

export function loadOneToolset(reference: string, options: Parameters<typeof loadToolsets>[1] = {}): Toolset {
  const toolsets = namingMixUps("toolsets", () => loadToolsets([reference], options));
  if (toolsets.length === 1) return toolsets[0] as Toolset;
  const names = toolsets.map(({ name }) => name).join(", ");
  throw new InputError(`"${reference}" holds ${toolsets.length} tool sets (${names}). Name a file that holds one.`);
}
