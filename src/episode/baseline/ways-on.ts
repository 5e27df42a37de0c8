import type { PlannedCall, Survey } from "./plan.js";

/** Tools by their served names. One that is in neither set could only repeat a call, or be given an invented id. */
export interface WaysOn {
  /** With the ids shown so far, it can make a valid call that has not been made. */
  usable: Set<string>;
  /**
   * It is usable, and some call of it shows evidence, or a new id that a way to the evidence or the answer takes.
   * That call need not be open yet: a choice of tool says nothing of its arguments, in any design.
   */
  leading: Set<string>;
}

/** Judges every tool at one point of a route, so that the route that the script happens to take earns nothing. */
export function waysOn({ given, calls, finds }: Survey, made: PlannedCall[], culprit: string | undefined): WaysOn {
  const madeTexts = new Set(made.map((call) => JSON.stringify(call)));
  const isMade = (call: PlannedCall): boolean => madeTexts.has(JSON.stringify(call));
  const known = new Set([...given, ...calls.flatMap(({ call, shows }) => (isMade(call) ? shows : []))]);
  const unknown = (ids: string[]): string[] => ids.filter((id) => !known.has(id));
  const isOpen = (call: PlannedCall): boolean => unknown(call.needs).length === 0 && !isMade(call);

  const onTheWay = [...finds];
  // A set visits what is added while it is read, so this follows each chain of look-ups back to a call that is open.
  const wanted = new Set(unknown([...finds.flatMap(({ needs }) => needs), ...(culprit ? [culprit] : [])]));
  for (const id of wanted) {
    const sources = calls.flatMap(({ call, shows }) => (shows.includes(id) ? [call] : []));
    onTheWay.push(...sources);
    if (!sources.some(isOpen))
      for (const earlier of unknown(sources.flatMap(({ needs }) => needs))) wanted.add(earlier);
  }
  const usable = new Set([...calls.map(({ call }) => call), ...finds].filter(isOpen).map(({ name }) => name));
  return { leading: new Set(onTheWay.map(({ name }) => name).filter((name) => usable.has(name))), usable };
}
