import { isRecord } from "../../scenario/world/evidence.js";
import type { Value } from "../../scenario/world/types.js";
import type { JsonObject } from "../mcp/types.js";
import type { TimeStyle } from "./format.js";
import { TIME_STYLES } from "./time-styles.js";

/** Plain JSON data, with times in the tool set's style. */
export function toData(value: Value, time: TimeStyle, now: Date): unknown {
  if (value instanceof Date) return TIME_STYLES[time].write(value, now);
  if (Array.isArray(value)) return value.map((item) => toData(item, time, now));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([field, inner]) => [field, toData(inner, time, now)]));
}

/** Records become rows under one header line. */
export function toTable(data: JsonObject): string {
  return Object.entries(data)
    .map(([name, value]) => {
      const items: unknown[] = [value ?? []].flat();
      if (items.length === 0) return `${name}: none`;
      if (!items.every(isRecord)) return `${name}: ${cell(value)}`;
      const columns = [...new Set(items.flatMap((item) => Object.keys(item)))];
      const rows = [columns, ...items.map((item) => columns.map((column) => cell(item[column])))];
      return `${name}:\n${rows.map((row) => row.join(" | ")).join("\n")}`;
    })
    .join("\n\n");
}

function cell(value: unknown): string {
  if (value === null || value === undefined) return "-";
  if (Array.isArray(value)) return value.map(cell).join(value.some(isRecord) ? "; " : ", ") || "-";
  if (!isRecord(value)) return String(value).replaceAll("\n", "\\n");
  return Object.entries(value)
    .map(([field, inner]) => `${field}=${cell(inner)}`)
    .join(" ");
}
