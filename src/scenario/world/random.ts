/**
 * Every random value is a hash of what it is for, never the next of a sequence.
 * So a record is the same whatever was generated before it.
 */
export type Key = number;

export function mix(key: Key, part: number): Key {
  let hash = Math.imul(key ^ (key >>> 15), 0x2c1b3c6d) + Math.imul(part + 1, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export function keyFor(key: Key, purpose: string): Key {
  let hash = key;
  for (let index = 0; index < purpose.length; index++) hash = mix(hash, purpose.charCodeAt(index));
  return hash;
}

/** In [0, 1). */
export function fraction(key: Key): number {
  return key / 2 ** 32;
}

/** A whole number, both ends included. */
export function between(key: Key, low: number, high: number): number {
  return low + Math.floor(fraction(key) * (high - low + 1));
}

export function pick<T>(key: Key, items: readonly T[]): T | undefined {
  return items[between(key, 0, items.length - 1)];
}

export function shuffled<T>(key: Key, items: readonly T[]): T[] {
  return items
    .map((item, index) => ({ item, rank: mix(key, index) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}

/** Gives `PREFIX-NUMBER` labels, and never one that is `taken` or that it gave before. */
export function labeller(key: Key, low: number, high: number, taken: string[] = []): (prefix: string) => string {
  const used = new Set(taken);
  let draws = 0;
  return (prefix) => {
    let label: string;
    do label = `${prefix}-${between(mix(key, draws++), low, high)}`;
    while (used.has(label));
    used.add(label);
    return label;
  };
}
