import { memoise } from "../../../base/memoise.js";
import type { DecisionName } from "../../../episode/decisions/record.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import type { Edit } from "../design.js";
import { extended, keysBetween } from "./extend.js";
import { FACTORS } from "./factors/factors.js";

/** It sets the factor `where` to the level `after`. */
export interface StructureEdit extends Edit<SimulatedToolset> {
  after: string;
  decisions: DecisionName[];
}

/** Every level of every factor that gives a valid tool set. One that the tool set has already keeps its hash. */
export const editsOf = memoise((toolset: SimulatedToolset): StructureEdit[] =>
  FACTORS.flatMap(({ name: where, decisions, levels }) =>
    levels(toolset.design).flatMap(({ name: after, design }): StructureEdit[] => {
      const keys = keysBetween(toolset.design, design);
      const edited = extended(toolset, keys);
      if (edited === undefined) return [];
      const apply = (base: SimulatedToolset): SimulatedToolset =>
        base === toolset ? edited : (extended(base, keys) ?? base);
      return [{ kind: "structure", tools: Object.keys(keys.tools ?? {}), where, after, decisions, apply }];
    }),
  ),
);
