import type { Probe } from "../../episode/probe/record.js";
import type { Measure } from "../../run/probe/settings.js";
import { changeOf, type Pair, scoreOf } from "./bounds.js";

/** A first move: a tool by the server's own name, or null for answering with no call. */
export type Move = string | null;

/** A task that head does worse than base. */
export interface TaskLoss {
  name: string;
  prompt: string;
  base: number;
  head: number;
  /** The wrong move that gained most. Absent where the loss is in the arguments. */
  lostTo?: Move;
  /** Why the likeliest wrong arguments are wrong, where the loss is in those. */
  wrongCall?: Probe["wrongCall"];
}

/** Smaller losses are within what a change of batch size does to a probability. */
export const SMALLEST_LOSS = 0.01;

export function moveName(move: Move): string {
  return move ?? "no call";
}

export function rightMoves({ acceptable }: Pick<Probe, "acceptable">): Move[] {
  return acceptable.length > 0 ? acceptable : [null];
}

export function shareOf({ tools, none }: Pick<Probe, "tools" | "none">, move: Move): number {
  return move === null ? none : Object.hasOwn(tools, move) ? (tools[move] ?? 0) : 0;
}

/** The wrong move that weighs most, if any weighs something. */
export function worstWrongMove(
  probe: Pick<Probe, "acceptable" | "tools" | "none">,
  weight = (move: Move): number => shareOf(probe, move),
): Move | undefined {
  return [...Object.keys(probe.tools), null]
    .filter((move) => !rightMoves(probe).includes(move) && weight(move) > 0)
    .sort((a, b) => weight(b) - weight(a))[0];
}

/** The largest first. */
export function taskLosses(pairs: Pair[], measure: Measure): TaskLoss[] {
  return pairs
    .filter((pair) => changeOf(pair, measure).value <= -SMALLEST_LOSS)
    .map((pair): TaskLoss => {
      const { base, head } = pair;
      const inChoice = changeOf(pair, "choice").value <= changeOf(pair, measure).value / 2;
      return {
        name: base.scenario,
        prompt: base.prompt,
        base: scoreOf(base, measure).value,
        head: scoreOf(head, measure).value,
        ...(inChoice
          ? { lostTo: worstWrongMove(head, (move) => shareOf(head, move) - shareOf(base, move)) }
          : { wrongCall: head.wrongCall }),
      };
    })
    .sort((a, b) => a.head - a.base - (b.head - b.base));
}
