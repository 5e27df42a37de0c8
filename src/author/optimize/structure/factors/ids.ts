import type { CallSpec, Design, ToolSpec } from "../../../../tools/simulated/format.js";
import { argumentOf, bindingsOf, parametersOf } from "../../../../tools/simulated/references.js";
import { itemOf, type Shape, shapeOf } from "../../../../tools/simulated/shapes.js";

const NOT_IDS = ["time", "text", "number", "level"];

/** It reads logs or metrics, which are too large to return unasked. */
export function isBulk({ op }: CallSpec): boolean {
  return /^(logs|metrics)\.(query|summary)$/.test(op);
}

/** The kind of id that each argument takes, for those that take one. */
export function idsTaken({ calls }: ToolSpec): Map<string, string> {
  return new Map(
    Object.values(calls).flatMap((call) =>
      bindingsOf(call).flatMap(([parameter, value]): [string, string][] => {
        const [argument, kind] = [argumentOf(value), parametersOf(call.op)[parameter]?.kind];
        return argument && kind && !NOT_IDS.includes(kind) ? [[argument, kind]] : [];
      }),
    ),
  );
}

/** The kinds of id that a tool shows, other than the ids that it was given. */
export function idsShown({ calls }: ToolSpec): string[] {
  const kindsIn = (shape: Shape): string[] => {
    const item = itemOf(shape);
    return typeof item === "string" ? [item] : Object.values(item).flatMap(kindsIn);
  };
  const shown = Object.values(calls).flatMap((call) => {
    const item = itemOf(shapeOf(call.op) ?? {});
    if (call.hidden || isBulk(call)) return [];
    if (typeof item === "string") return [item];
    const isGiven = (field: string): boolean => field === "id" && call.op.endsWith(".get") && !!argumentOf(call.id);
    return Object.entries(item).flatMap(([field, shape]) =>
      (call.fields?.includes(field) ?? true) && !isGiven(field) ? kindsIn(shape) : [],
    );
  });
  return [...new Set(shown)].filter((kind) => !NOT_IDS.includes(kind));
}

/** The keys of the tools that show this kind of id, those that list them all first. */
export function sourcesOf(kind: string, { tools }: Design): string[] {
  const lists = ({ calls }: ToolSpec): number => Number(Object.values(calls).some(({ op }) => op === `${kind}s.list`));
  return Object.entries(tools)
    .filter(([, tool]) => idsShown(tool).includes(kind))
    .sort(([, a], [, b]) => lists(b) - lists(a))
    .map(([key]) => key);
}
