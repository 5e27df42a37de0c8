/**
 * Marks a record as evidence. A symbol survives `{ ...record }` and never reaches JSON.
 * The record counts as shown only while `field` is shown.
 */
export const EVIDENCE: unique symbol = Symbol("evidence");

export interface EvidenceMark {
  id: string;
  field: string;
}

/** Times stay `Date`s until a tool set writes them in its own style. */
export type Value = string | number | boolean | null | Date | Value[] | WorldRecord;

export interface WorldRecord {
  [field: string]: Value;
  [EVIDENCE]?: EvidenceMark;
}

/** What an argument stands for. Every kind but `time`, `text` and `level` refers to something that a tool must show first. */
export type ParameterKind =
  | "incident"
  | "server"
  | "alert_rule"
  | "job"
  | "log_source"
  | "metric"
  | "environment"
  | "exception"
  | "trace"
  | "method"
  | "level"
  | "text"
  | "time";

export interface Parameter {
  kind: ParameterKind;
  required: boolean;
}

export type OperationArguments = Record<string, string | Date | undefined>;

export interface OperationProblem {
  outcome: "invalid_arguments" | "unknown_reference" | "bad_time";
  argument: string;
  reason: string;
  /** What would have been accepted, for error styles that list it. */
  valid?: { id: string; name?: string }[];
}

export type OperationResult = { value: Value } | { problem: OperationProblem };

/** One query whose answer holds evidence. Only scripted agents read it. */
export interface Lead {
  op: string;
  arguments: OperationArguments;
}

export interface ClosingQuestion {
  /** Five, in the seed's order. */
  options: { id: string; label: string }[];
  answer: string;
  /** The server at fault. Only incidents ask for it. */
  server?: { id: string; name: string };
  /** False for a question that needs no tool. */
  needsEvidence: boolean;
  /** The ids of the marks, where it takes them all to prove the answer. */
  marks?: string[];
}

export interface World {
  /** The same instant in every world, so that a prompt that states it keeps its prefix. */
  now: Date;
  /** The oldest time with data. */
  earliest: Date;
  /** The user's message, with this seed's names filled in. */
  prompt: string;
  closing: ClosingQuestion;
  /** Best first: any one shows evidence. Each names the narrowest filters and window that do. */
  leads: Lead[];
  /** From the first to the last evidence record, where evidence has a time. */
  evidenceWindow?: { start: Date; end: Date };
  /** Never throws, and answers the same whatever was asked before. */
  query(op: string, args: OperationArguments): OperationResult;
}
