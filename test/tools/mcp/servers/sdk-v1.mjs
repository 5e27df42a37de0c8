// A server as most are written today. With "http" it prints its port, and serves /mcp and the old /sse.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { z } from "zod";

function connect(transport) {
  const server = new McpServer({ name: "v1", version: "1" }, { instructions: "Ask before you guess." });
  server.registerTool(
    "owner",
    { description: "Who owns a service.", inputSchema: { service: z.string() }, annotations: { readOnlyHint: true } },
    ({ service }) => ({ content: [{ type: "text", text: `${service} belongs to payments-team` }] }),
  );
  return server.connect(transport);
}

const sessions = new Map();

async function serve(request, response) {
  const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
  if (pathname === "/messages") return sessions.get(searchParams.get("sessionId")).handlePostMessage(request, response);
  if (pathname === "/sse" && request.method === "GET") {
    const transport = new SSEServerTransport("/messages", response);
    sessions.set(transport.sessionId, transport);
    return connect(transport);
  }
  if (pathname !== "/mcp") return response.writeHead(404).end();
  let transport = sessions.get(request.headers["mcp-session-id"]);
  if (transport === undefined) {
    transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => sessions.set(id, transport),
    });
    await connect(transport);
  }
  return transport.handleRequest(request, response);
}

if (process.argv[2] === "http") {
  const server = createServer(serve).listen(0, "127.0.0.1", () => console.log(server.address().port));
  process.stdin.on("end", () => process.exit()).resume();
} else await connect(new StdioServerTransport());
