import { isRecord } from "../../base/input/conform.js";
import type { ServerExtras } from "./server.js";
import type { ToolService } from "./types.js";

/** All that one client is served. */
export interface Serving {
  service: ToolService;
  extras: ServerExtras;
}

/** The id that an error about this message should carry. */
export function requestIdOf(message: unknown): string | number | null {
  const id = isRecord(message) ? message.id : undefined;
  return typeof id === "string" || typeof id === "number" ? id : null;
}
