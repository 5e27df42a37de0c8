import { join } from "node:path";
import { expect, test } from "vitest";
import { readClientConfig } from "../../../src/author/init/client-config.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

const read = (config: object, wanted?: string) =>
  readClientConfig(join(writeFiles(tempFolder(), { "a.json": JSON.stringify(config) }), "a.json"), wanted);
const [args, env] = [["server.mjs"], { KEY: "${KEY}" }];
const parcels = { command: "node", args, env };

test.each([
  ["Zed", { theme: "One", context_servers: { parcels } }],
  ["an older Zed", { context_servers: { parcels: { command: { path: "node", args, env }, settings: {} } } }],
  ["OpenCode", { mcp: { parcels: { type: "local", command: ["node", ...args], environment: { KEY: "{env:KEY}" } } } }],
  ["Amp", { "amp.mcpServers": { parcels } }],
  ["a dev container", { customizations: { vscode: { mcp: { servers: { parcels } } } } }],
  ["VS Code, with settings beside its servers", { mcp: { inputs: [], discovery: {}, servers: { parcels } } }],
])("the config of %s is read", (_, config) => {
  expect(read(config)).toMatchObject({ name: "parcels", ...parcels });
});

test.each(["url", "httpUrl", "serverUrl"])("an address is read from %s", (key) => {
  const url = "http://127.0.0.1:3000/mcp";
  expect(read({ mcpServers: { parcels: { [key]: url } } })).toMatchObject({ url });
});

test("a name that is like none of the servers' gets them listed", () => {
  expect(() => read({ mcpServers: { parcels, depots: parcels } }, "mail")).toThrow("Choose from parcels, depots.");
});
