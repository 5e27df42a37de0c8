import type { Parameter } from "../../scenario/world/types.js";
import { OPERATIONS } from "../../scenario/world/vocabulary.js";
import type { CallSpec } from "./format.js";

/** `$args.server_id` or `$incident.server_id`: an argument, or a field of an earlier call's result. */
export interface Reference {
  source: string;
  field: string;
}

export const ARGUMENTS = "args";

/** The keys of a call that take a count. */
export const COUNTS = ["limit", "page", "sample"] as const;

/** Every other key of a call is a parameter of its operation. */
export const CALL_OPTIONS: readonly string[] = ["op", "when", "fields", "hidden", ...COUNTS];

export function parseReference(value: unknown): Reference | undefined {
  const [, source, field] = (typeof value === "string" && /^\$([\w-]+)\.([\w-]+)$/.exec(value)) || [];
  return source === undefined || field === undefined ? undefined : { source, field };
}

/** The argument that a value refers to, if it refers to one. */
export function argumentOf(value: unknown): string | undefined {
  const reference = parseReference(value);
  return reference?.source === ARGUMENTS ? reference.field : undefined;
}

/** What a call passes to its operation, by parameter. */
export function bindingsOf(call: CallSpec): [parameter: string, value: string][] {
  return Object.entries(call).filter((entry): entry is [string, string] => !CALL_OPTIONS.includes(entry[0]));
}

export function parametersOf(op: string): Record<string, Parameter> {
  return own<Record<string, Parameter>>(OPERATIONS, op) ?? {};
}

/** A look-up that does not find `constructor` or `toString` in every table. */
export function own<T>(table: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}
