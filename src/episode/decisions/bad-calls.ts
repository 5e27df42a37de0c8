import { TIME_STYLES } from "../../tools/simulated/time-styles.js";
import { type Slot, usesOf } from "../baseline/uses.js";
import { actionOf, type Route, type Stage, type ToolCall, withArguments } from "./rehearsal.js";

/** As small models write it, and no world has it. */
const INVENTED_ID = "12345";
const HOUR = 3_600_000;

export interface BadCall {
  kind: "wrong_id" | "bad_time";
  /** How the design must report it, whatever it shows the model. */
  outcome: "unknown_reference" | "bad_time";
  /** The route's calls before it, and then the bad one. */
  calls: ToolCall[];
}

/**
 * The same two mistakes in every design: an invented id, and a time in a unit that it does not take. Each spoils the
 * last call on the way to the evidence that has such an argument. Neither breaks the schema, which a grammar forbids.
 */
export function badCalls({ design, world }: Stage, { exchanges, goal }: Route): BadCall[] {
  const route = exchanges
    .slice(0, goal + 1)
    .map(({ call }): ToolCall => ({ name: call.name, arguments: call.arguments }));
  const uses = usesOf(design);

  function spoiled(fits: (slot: Slot) => boolean, value: string | number): ToolCall[] | undefined {
    for (const [step, call] of [...route.entries()].reverse()) {
      const slots = uses
        .filter(({ name }) => name === actionOf(design, call))
        .flatMap(({ slots, tool }) => slots.filter(({ argument }) => tool.arguments[argument]?.enum === undefined));
      const slot = slots.find(fits);
      if (slot) return [...route.slice(0, step), withArguments(design, call, { [slot.argument]: value })];
    }
    return undefined;
  }

  const otherStyle = TIME_STYLES[design.time === "unix-milliseconds" ? "unix-seconds" : "unix-milliseconds"];
  const time = otherStyle.write(new Date(world.now.getTime() - HOUR), world.now);
  const wrongId = spoiled(({ kind, required }) => required && !["time", "text", "level"].includes(kind), INVENTED_ID);
  const badTime = spoiled(
    ({ kind }) => kind === "time",
    TIME_STYLES[design.time].type === "string" ? String(time) : time,
  );
  return [
    ...(wrongId ? [{ kind: "wrong_id", outcome: "unknown_reference", calls: wrongId } as const] : []),
    ...(badTime ? [{ kind: "bad_time", outcome: "bad_time", calls: badTime } as const] : []),
  ];
}
