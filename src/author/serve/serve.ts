import { once } from "node:events";
import { logToStderr as log } from "../../base/service/log.js";
import { openBackend } from "./backend.js";
import type { Content } from "./content.js";
import type { HttpSettings } from "./http.js";

export interface ServeSettings extends Omit<HttpSettings, "port"> {
  /** Without one, it serves stdio. */
  port?: number;
  out?: string;
}

/** Serves until the signal fires or, over stdio, the client leaves. */
export async function serve(content: Content, settings: ServeSettings, signal: AbortSignal): Promise<void> {
  const { port } = settings;
  const backend = openBackend(content, settings, log);
  if (port === undefined) {
    const { serveOverStdio } = await import("../../tools/mcp/serving-stdio.js");
    await backend.warm();
    log("ready", { transport: "stdio" });
    await serveOverStdio(backend.connect(), {
      input: process.stdin,
      output: process.stdout,
      maxMessageBytes: settings.maxBodyBytes,
      drainMs: settings.callTimeoutMs,
      signal,
    });
  } else {
    const { serveOverHttp } = await import("./http.js");
    const server = await serveOverHttp(backend, { ...settings, port }, log);
    try {
      await server.warm;
      log("ready", { transport: "http", url: server.url });
      if (!signal.aborted) await once(signal, "abort");
      log("stopping");
    } finally {
      await server.stop();
    }
  }
  log("stopped");
}
