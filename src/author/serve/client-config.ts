import { hostname } from "node:os";
import { InputError } from "../../base/errors.js";
import { bracketed } from "../../base/service/health.js";
import type { Access } from "./guards.js";

/** Clients may show a server's name to the model, so it says nothing of the scenario. */
export function clientConfig(server: object): string {
  return JSON.stringify({ mcpServers: { tooltrial: server } }, null, 2);
}

/** Refers to the key by its variable, since config files get shared. */
export function httpConfig({ host, key, allowHosts }: Access, port: number): string {
  if (port === 0) throw new InputError("--print-config needs a fixed port, not --http 0.");
  const name = allowHosts[0] ?? (host === "0.0.0.0" || host === "::" ? hostname() : host);
  const headers = key === undefined ? undefined : { Authorization: "Bearer ${TOOLTRIAL_SERVE_KEY}" };
  return clientConfig({ type: "http", url: `http://${bracketed(name)}:${port}/mcp`, headers });
}
