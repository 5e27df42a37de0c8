import { MINUTE } from "../../scenario/times.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { TIME_STYLES } from "../../tools/simulated/time-styles.js";
import { FREE } from "../baseline/plan.js";
import { type Slot, usesOf } from "../baseline/uses.js";
import { actionOf, type Route, type Stage, type ToolCall, withArguments } from "./rehearsal.js";

/** As small models write it, and no world has it. */
const INVENTED_ID = "12345";
const SWAPPED_MINUTES_AGO = { start: 10, end: 60 };

export interface BadCall {
  kind: "wrong_id" | "bad_time";
  /** How the design must report it, whatever it shows the model. */
  outcome: "unknown_reference" | "bad_time";
  /** The route's calls before it, and then the bad one. */
  calls: ToolCall[];
}

/**
 * The same two mistakes in every design: an invented id, and a window that starts after its end. Each spoils the last
 * call on the way to the evidence that has such arguments. Neither breaks the schema, which a grammar would forbid.
 */
export function badCalls({ design, world }: Stage, { exchanges, goal }: Route): BadCall[] {
  const route = exchanges.slice(0, goal + 1).map(({ call }) => ({ name: call.name, arguments: call.arguments }));
  const uses = usesOf(design);

  function spoiled(
    kind: BadCall["kind"],
    outcome: BadCall["outcome"],
    spoil: (slots: Slot[]) => JsonObject | undefined,
  ): BadCall[] {
    for (const [step, call] of [...route.entries()].reverse()) {
      const slots = uses
        .filter(({ name }) => name === actionOf(design, call))
        .flatMap(({ slots, tool }) => slots.filter(({ argument }) => tool.arguments[argument]?.enum === undefined));
      const changed = spoil(slots);
      if (changed) return [{ kind, outcome, calls: [...route.slice(0, step), withArguments(design, call, changed)] }];
    }
    return [];
  }

  function inventedId(slots: Slot[]): JsonObject | undefined {
    const slot = slots.find(({ kind, required }) => required && !FREE.includes(kind));
    return slot && { [slot.argument]: INVENTED_ID };
  }

  function swappedWindow(slots: Slot[]): JsonObject | undefined {
    const ends = Object.entries(SWAPPED_MINUTES_AGO).flatMap(([end, minutes]) => {
      const slot = slots.find(({ parameter }) => parameter === end);
      const time = new Date(world.now.getTime() - minutes * MINUTE);
      return slot ? [[slot.argument, TIME_STYLES[design.time].write(time, world.now)]] : [];
    });
    return ends.length === 2 ? Object.fromEntries(ends) : undefined;
  }

  return [...spoiled("wrong_id", "unknown_reference", inventedId), ...spoiled("bad_time", "bad_time", swappedWindow)];
}
