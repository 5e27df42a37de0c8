import type { Window } from "./time.js";
import { EVIDENCE, type Lead, type Value, type WorldRecord } from "./types.js";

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

export function holdsEvidence(value: Value): boolean {
  if (typeof value !== "object" || value === null || value instanceof Date) return false;
  if (Array.isArray(value)) return value.some(holdsEvidence);
  return value[EVIDENCE] !== undefined || Object.values(value).some(holdsEvidence);
}
