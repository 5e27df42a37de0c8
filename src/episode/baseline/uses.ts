import type { ParameterKind } from "../../scenario/world/types.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { compile, isRequired } from "../../tools/simulated/compile.js";
import { activeCalls } from "../../tools/simulated/execute.js";
import type { CallSpec, Design, ToolSpec } from "../../tools/simulated/format.js";
import { argumentOf, bindingsOf, parametersOf } from "../../tools/simulated/references.js";

/** An argument, by the parameter that it feeds. */
export interface Slot {
  argument: string;
  parameter: string;
  kind: ParameterKind;
  required: boolean;
}

/** One way to call a tool. A tool whose calls have `when` has several. */
export interface Use {
  name: string;
  tool: ToolSpec;
  /** The arguments that select this use, and fillers for required ones that feed nothing. */
  fixed: JsonObject;
  slots: Slot[];
  visible: [name: string, call: CallSpec][];
}

const FILLERS = { string: "incident", integer: 10, number: 10, boolean: true, time: undefined };

export function usesOf(design: Design): Use[] {
  return [...compile(design).catalogue].flatMap(([name, { spec }]) => {
    if (spec === undefined) return [];
    const conditions = new Map(Object.values(spec.calls).map(({ when = {} }) => [JSON.stringify(when), when]));
    return [...conditions.values()].map((when) => describeUse(name, spec, when));
  });
}

function describeUse(name: string, tool: ToolSpec, when: JsonObject): Use {
  const active = activeCalls(tool, when);
  const slots = new Map<string, Slot>();
  for (const [, call] of active) {
    for (const [parameter, value] of bindingsOf(call)) {
      const argument = argumentOf(value) ?? "";
      const [spec, fed] = [tool.arguments[argument], parametersOf(call.op)[parameter]];
      if (spec === undefined || fed === undefined) continue;
      const required = isRequired(spec) || (fed.required && spec.default === undefined);
      if (!slots.get(argument)?.required) slots.set(argument, { argument, parameter, kind: fed.kind, required });
    }
  }
  const pages = active.map(([, call]) => argumentOf(call.page));
  const fillers = Object.entries(tool.arguments)
    .filter(([key, spec]) => isRequired(spec) && !slots.has(key))
    .map(([key, spec]) => [key, pages.includes(key) ? 1 : (spec.enum?.[0] ?? FILLERS[spec.type])]);
  const visible = active.filter(([, call]) => !call.hidden);
  return { name, tool, fixed: { ...Object.fromEntries(fillers), ...when }, slots: [...slots.values()], visible };
}
