import type { Server } from "@modelcontextprotocol/server";
import { isRecord } from "../../base/input/conform.js";
import { createServer, type ServerExtras } from "./server.js";
import type { ToolService } from "./types.js";

/** All that one client is served. */
export interface Serving {
  service: ToolService;
  extras: ServerExtras;
}

export function createServingServer({ service, extras }: Serving): Server {
  return createServer(service, extras);
}

/** The id that an error about this message should carry. */
export function requestIdOf(message: unknown): string | number | null {
  const id = isRecord(message) ? message.id : undefined;
  return typeof id === "string" || typeof id === "number" ? id : null;
}
