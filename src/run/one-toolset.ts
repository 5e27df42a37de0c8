import { InputError } from "../base/errors.js";
import { loadToolsets, type Toolset } from "../tools/load.js";
import { namingMixUps } from "./file-kind.js";

export function loadOneToolset(reference: string, options: Parameters<typeof loadToolsets>[1] = {}): Toolset {
  const toolsets = namingMixUps("toolsets", () => loadToolsets([reference], options));
  if (toolsets.length === 1) return toolsets[0] as Toolset;
  const names = toolsets.map(({ name }) => name).join(", ");
  throw new InputError(`"${reference}" holds ${toolsets.length} tool sets (${names}). Name a file that holds one.`);
}
