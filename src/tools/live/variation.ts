import { isRecord } from "../../base/input/conform.js";
import { type Definitions, definitionChanges } from "./snapshot.js";

/** A set of two comes out in the same order six times running once in 32 tries. */
const MORE_STARTS = 5;

export interface Variation {
  /** One way in which two starts differed. */
  example: string;
  /** What varies is only an order, and the snapshot differs in nothing else. */
  matchesSnapshot: boolean;
  /** False where more than an order varies, such as a time or a random id, so that no snapshot can match. */
  orderOnly: boolean;
}

/** Tells a server that has changed from one that lists its tools differently at each start. */
export async function findVariation(
  snapshot: Definitions,
  now: Definitions,
  startAgain: () => Promise<Definitions>,
): Promise<Variation | undefined> {
  const differing = differingParts(snapshot, now);
  const reordered = differingParts(snapshot, now, unordered).length === 0;
  const varying = new Set<string>();
  let variation: Variation | undefined;
  for (let start = 0; start < (reordered ? MORE_STARTS : 1) && !variation?.matchesSnapshot; start++) {
    const again = await startAgain();
    const [example] = definitionChanges(now, again);
    if (example === undefined) continue;
    if (differingParts(now, again, unordered).length > 0) return { example, matchesSnapshot: false, orderOnly: false };
    for (const part of differingParts(now, again)) varying.add(part);
    // "From a to b" and "from b to a" have the same words, so an order is excused only where it was seen to vary.
    variation = {
      example,
      orderOnly: true,
      matchesSnapshot: reordered && differing.every((part) => varying.has(part)),
    };
  }
  return variation;
}

function differingParts(a: Definitions, b: Definitions, formOf: (value: unknown) => string = JSON.stringify): string[] {
  const [left, right] = [partsOf(a), partsOf(b)];
  const paths = new Set([...left.keys(), ...right.keys()]);
  return [...paths].filter((path) => formOf(left.get(path)) !== formOf(right.get(path)));
}

/** Every text, list and order of keys, by its path. */
function partsOf({ instructions, tools }: Definitions): Map<string, unknown> {
  const parts = new Map<string, unknown>();
  const visit = (value: unknown, path: string[]): void => {
    parts.set(JSON.stringify(path), isRecord(value) ? Object.keys(value) : value);
    if (isRecord(value)) for (const [key, item] of Object.entries(value)) visit(item, [...path, key]);
  };
  visit({ instructions, names: tools.map(({ name }) => name) }, []);
  for (const tool of tools) visit(tool, ["tools", tool.name]);
  return parts;
}

function unordered(value: unknown): string {
  return (JSON.stringify(value) ?? "")
    .split(/(?:\\[nrt]|[\s,;|"'.\\[\](){}])+/)
    .sort()
    .join(" ");
}
