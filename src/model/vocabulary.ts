import { readFileSync } from "node:fs";

// The o200k vocabulary, as the build packs it. As a Map of strings it would take over 50 MB in every run; here it takes 4.

const SLOTS = 2 ** 19;

interface Vocabulary {
  packed: Buffer;
  /** An open-addressed hash table of where each token's bytes begin. Its length is in the byte before. */
  starts: Uint32Array;
}

let loaded: Vocabulary | undefined;

function load(): Vocabulary {
  const packed = readFileSync(new URL("../../dist/model/o200k.bin", import.meta.url));
  const starts = new Uint32Array(SLOTS);
  for (let start = 1; start < packed.length; ) {
    const end = start + (packed[start - 1] as number);
    let slot = slotOf(packed, start, end);
    while (starts[slot] !== 0) slot = (slot + 1) % SLOTS;
    starts[slot] = start;
    start = end + 1;
  }
  return { packed, starts };
}

/** FNV-1a. */
function slotOf(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0x811c9dc5;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ (bytes[at] as number), 0x01000193);
  return (hash >>> 0) % SLOTS;
}

/** A number that orders tokens as their ranks do, or Infinity where these bytes are no token. */
export function rankOf(bytes: Uint8Array, from: number, to: number): number {
  loaded ??= load();
  const { packed, starts } = loaded;
  const length = to - from;
  for (let slot = slotOf(bytes, from, to); starts[slot] !== 0; slot = (slot + 1) % SLOTS) {
    const start = starts[slot] as number;
    if (packed[start - 1] !== length) continue;
    let same = 0;
    while (same < length && packed[start + same] === bytes[from + same]) same++;
    if (same === length) return start;
  }
  return Infinity;
}
