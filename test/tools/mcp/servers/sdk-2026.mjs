// A server that speaks only the 2026 protocol. With "http" it prints its port.
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { createMcpHandler, fromJsonSchema, McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";

const service = { type: "string", "x-mcp-header": "Service" };

function build() {
  const server = new McpServer({ name: "modern", version: "1" }, { instructions: "Ask before you guess." });
  server.registerTool(
    "owner",
    {
      description: "Who owns a service.",
      inputSchema: fromJsonSchema({ type: "object", properties: { service }, required: ["service"] }),
      annotations: { readOnlyHint: true },
    },
    ({ service }) => ({ content: [{ type: "text", text: `${service} belongs to payments-team` }] }),
  );
  return server;
}

if (process.argv[2] === "http") {
  const handler = createMcpHandler(build, { legacy: "reject" });
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const body = method === "POST" ? Buffer.concat(await request.toArray()) : undefined;
    const answer = await handler.fetch(new Request(`http://127.0.0.1${request.url}`, { method, headers, body }));
    response.writeHead(answer.status, Object.fromEntries(answer.headers));
    Readable.from(answer.body ?? []).pipe(response);
  }).listen(0, "127.0.0.1", () => console.log(server.address().port));
  process.stdin.on("end", () => process.exit()).resume();
} else serveStdio(build, { legacy: "reject" });
