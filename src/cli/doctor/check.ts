import { InputError } from "../../base/errors.js";
import { ModelError } from "../../model/types.js";
import { ServerError } from "../../tools/mcp/types.js";

export interface Check {
  name: string;
  status: "ok" | "warning" | "failed";
  /** What was found. For a problem, its fix follows. */
  detail: string;
}

/** A model or a tool set, with its checks in the order in which they ran. Those after a failure are left out. */
export interface Examined {
  name: string;
  checks: Check[];
}

/** The message of a failure that names its own fix. Any other error is a bug, and goes on. */
export function problemIn(error: unknown): string {
  if (error instanceof InputError || error instanceof ModelError || error instanceof ServerError) return error.message;
  throw error;
}
