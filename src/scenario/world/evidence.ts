import type { Window } from "./time.js";
import { type ClosingQuestion, EVIDENCE, type EvidenceMark, type Lead, type Value, type WorldRecord } from "./types.js";

/** Where one piece of evidence lies. */
export interface Trail {
  leads: Lead[];
  /** Its first and last record, if a query's window can miss them. */
  extent?: Window;
}

/** Marks a record, provided that it has the field which holds the evidence. */
export function marked(record: WorldRecord, id: string | undefined, field: string | false): WorldRecord {
  if (id !== undefined && field !== false && field in record) record[EVIDENCE] = { id, field };
  return record;
}

/** The marked records whose marked field is still there, with that field's value. */
export function evidenceIn(value: Value): (EvidenceMark & { value: Value })[] {
  if (Array.isArray(value)) return value.flatMap(evidenceIn);
  if (!isRecord(value)) return [];
  const inner = Object.values(value).flatMap(evidenceIn);
  const mark = value[EVIDENCE];
  const shown = mark && value[mark.field];
  return mark === undefined || shown === undefined ? inner : [{ ...mark, value: shown }, ...inner];
}

/** Whether the marks with these ids are evidence enough. */
export function proves({ marks }: Pick<ClosingQuestion, "marks">, shown: string[]): boolean {
  return marks?.every((id) => shown.includes(id)) ?? shown.length > 0;
}

export function isRecord(value: unknown): value is WorldRecord {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}
