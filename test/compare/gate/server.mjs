// A server that starts quickly. Its tools, and what each replies, come from the JSON file that it is given.
import { appendFileSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";

const tools = JSON.parse(readFileSync(process.argv[2], "utf8"));
appendFileSync("pids.txt", `${process.pid}\n`);

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: "office", version: "1" },
  }),
  "tools/list": () => ({ tools: tools.map(({ reply: _, ...tool }) => tool) }),
  "tools/call": ({ name }) => {
    const { reply } = tools.find((tool) => tool.name === name);
    if (reply === "crash") process.exit(1);
    return { content: [{ type: "text", text: reply }] };
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) continue;
  const answer = methods[method] ? { result: methods[method](params) } : { error: { code: -32601, message: method } };
  console.log(JSON.stringify({ jsonrpc: "2.0", id, ...answer }));
}
