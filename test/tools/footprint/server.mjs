// An MCP server of known weight. It holds 100 MB, and for each call waits 150 ms and writes 10 MB.
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const held = Buffer.alloc(100e6, 1);

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: "weighty", version: "1" },
  }),
  "tools/list": () => ({
    tools: [
      { name: "work", description: "Work.", inputSchema: { type: "object" }, annotations: { readOnlyHint: true } },
    ],
  }),
  async "tools/call"() {
    await sleep(150);
    writeFileSync("written", held.subarray(0, 10e6));
    return { content: [{ type: "text", text: "done" }] };
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (id !== undefined)
    console.log(JSON.stringify({ jsonrpc: "2.0", id, result: (await methods[method]?.(params)) ?? {} }));
}
