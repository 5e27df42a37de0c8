import { type CallToolResult, ProtocolError, ProtocolErrorCode, Server, type Tool } from "@modelcontextprotocol/server";
import type { ToolService } from "./types.js";

/** What a server offers beside its tools. Each is fixed text. */
export interface ServerExtras {
  prompts?: { name: string; description?: string; text: string }[];
  resources?: { uri: string; name: string; description?: string; mimeType?: string; text: string }[];
}

/** An MCP server for the service, not yet connected. The service answers every call, even one to an unknown tool. */
export function createServer(service: ToolService, { prompts, resources }: ServerExtras = {}): Server {
  const server = new Server(
    { name: service.name, version: "1" },
    {
      capabilities: { tools: {}, ...(prompts && { prompts: {} }), ...(resources && { resources: {} }) },
      instructions: service.instructions,
    },
  );
  server.setRequestHandler("tools/list", () => ({ tools: service.tools as Tool[] }));
  server.setRequestHandler(
    "tools/call",
    ({ params }) => service.call(params.name, params.arguments ?? {}) as CallToolResult,
  );
  if (prompts) servePrompts(server, prompts);
  if (resources) serveResources(server, resources);
  return server;
}

function servePrompts(server: Server, prompts: NonNullable<ServerExtras["prompts"]>): void {
  server.setRequestHandler("prompts/list", () => ({ prompts: prompts.map(({ text: _, ...listed }) => listed) }));
  server.setRequestHandler("prompts/get", ({ params }) => {
    const prompt = prompts.find(({ name }) => name === params.name);
    if (prompt === undefined) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `No prompt "${params.name}".`);
    return {
      description: prompt.description,
      messages: [{ role: "user", content: { type: "text", text: prompt.text } }],
    };
  });
}

function serveResources(server: Server, resources: NonNullable<ServerExtras["resources"]>): void {
  server.setRequestHandler("resources/list", () => ({ resources: resources.map(({ text: _, ...listed }) => listed) }));
  server.setRequestHandler("resources/templates/list", () => ({ resourceTemplates: [] }));
  server.setRequestHandler("resources/read", ({ params }) => {
    const found = resources.find(({ uri }) => uri === params.uri);
    if (found === undefined) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `No resource "${params.uri}".`);
    return { contents: [{ uri: found.uri, mimeType: found.mimeType, text: found.text }] };
  });
}
