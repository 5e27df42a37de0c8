import { isRecord } from "../../scenario/world/evidence.js";
import { EVIDENCE, type Value, type WorldRecord } from "../../scenario/world/types.js";

interface Trimmed {
  /** The items that are left, with all of their fields. */
  kept: Value;
  shown: Value;
  /** Set when the limit left some out. */
  total?: number;
  nextPage?: number;
}

export function trim(
  value: Value,
  fields: string[] | undefined,
  { limit, page = 1, sample }: { limit?: number; page?: number; sample?: number },
): Trimmed {
  if (!Array.isArray(value)) return { kept: value, shown: pick(value, fields) };
  const all = sample === undefined ? value : evenlySpaced(value, sample);
  const kept = limit === undefined ? all : all.slice((page - 1) * limit, page * limit);
  return {
    kept,
    shown: kept.map((item) => pick(item, fields)),
    total: kept.length < all.length ? all.length : undefined,
    nextPage: limit !== undefined && page * limit < all.length ? page + 1 : undefined,
  };
}

/** Always keeps the last item, which in a series is the newest. */
function evenlySpaced(items: Value[], count: number): Value[] {
  if (items.length <= count) return items;
  const stride = count === 1 ? 0 : (items.length - 1) / (count - 1);
  return Array.from({ length: count }, (_, index) => items.at(-1 - Math.round((count - 1 - index) * stride)) ?? null);
}

function pick(value: Value, fields: string[] | undefined): Value {
  if (fields === undefined || !isRecord(value)) return value;
  const picked: WorldRecord = { [EVIDENCE]: value[EVIDENCE] };
  for (const field of fields) {
    if (value[field] !== undefined) picked[field] = value[field];
  }
  return picked;
}
