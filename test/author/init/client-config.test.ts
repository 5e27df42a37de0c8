import { join } from "node:path";
import { expect, test } from "vitest";
import { readClientConfig } from "../../../src/author/init/client-config.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

function read(config: object, wanted?: string) {
  const files = { "my project/.mcp.json": JSON.stringify(config), "my project/my tools/run": "" };
  return readClientConfig(join(writeFiles(tempFolder(), files), "my project/.mcp.json"), wanted);
}

test("servers may stand at the top of a config, among other keys", () => {
  const parcels = { command: "node", args: ["${CLAUDE_PLUGIN_ROOT}/server.mjs"] };
  const args = [expect.stringMatching(/^\/.*my project\/server.mjs$/)];
  expect(read({ $schema: "x", inputs: [], parcels })).toMatchObject({ name: "parcels", command: "node", args });
  expect(read({ parcels, remote: { url: "http://127.0.0.1:1/mcp" } }, "remote").url).toBe("http://127.0.0.1:1/mcp");
  expect(() => read({ name: "app", repository: { url: "x" } })).toThrow("has no server");
});

test.each([
  [{ command: "node server.mjs spec.json" }, "node", ["server.mjs", "spec.json"]],
  [{ command: "node 'a b.mjs'", args: ["c d"] }, "node", ["a b.mjs", "c d"]],
  [{ command: "node ${workspaceFolder}/a.mjs" }, "node", [expect.stringMatching(/my project\/a.mjs$/)]],
  [{ command: "./my tools/run" }, "./my tools/run", []],
  [{ command: "./my tools/run --fast" }, "./my tools/run", ["--fast"]],
  [
    { command: "C:\\Program Files\\nodejs\\node.exe", args: ["a.mjs"] },
    "C:\\Program Files\\nodejs\\node.exe",
    ["a.mjs"],
  ],
])("%j runs %s", (parcels, command, args) => {
  expect(read({ mcpServers: { parcels } })).toMatchObject({ command, args });
});

test("a command line may start with variables", () => {
  const parcels = { command: "MODE=a=b node a.mjs" };
  expect(read({ mcpServers: { parcels } })).toMatchObject({ command: "node", env: { MODE: "a=b" } });
});
