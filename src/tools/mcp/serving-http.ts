import {
  CLIENT_INFO_META_KEY,
  createMcpHandler,
  isLegacyRequest,
  parseJSONRPCMessage,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";
import { z } from "zod";
import { orUndefined } from "../../base/errors.js";
import { createServer } from "./server.js";
import { requestIdOf, type Serving } from "./serving.js";

const clientInfo = z.object({ name: z.string() }).optional().catch(undefined);

const messageSchema = z.object({
  method: z.string(),
  params: z
    .object({ clientInfo, _meta: z.object({ [CLIENT_INFO_META_KEY]: clientInfo }).optional() })
    .optional()
    .catch(undefined),
});

/** One POST, as far as the host must know it to find its client and apply its limits. */
export interface Exchange {
  /** A 2025 client opens a session and then names it. Each 2026 request stands alone. */
  kind: "opening" | "in-session" | "stateless" | "malformed";
  id: string | number | null;
  clientName?: string;
  toolCalls: number;
  answer(serving: Serving): Promise<Response>;
}

const servings = new WeakMap<Request, Serving>();

const modern = createMcpHandler(
  ({ requestInfo }) => {
    const serving = requestInfo && servings.get(requestInfo);
    if (serving === undefined) throw new Error("The request belongs to no client.");
    return createServer(serving.service, serving.extras);
  },
  // Nothing that we serve ever changes, so there is nothing to subscribe to.
  { legacy: "reject", maxSubscriptions: 0 },
);

/** The host keeps the sessions, so the SDK's side lives for one request, as it does for a 2026 client. */
async function answerLegacy(request: Request, parsedBody: unknown, serving: Serving): Promise<Response> {
  const server = createServer(serving.service, serving.extras);
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  try {
    return await transport.handleRequest(request, { parsedBody });
  } finally {
    await server.close();
  }
}

export async function readExchange(headers: Headers, parsedBody: unknown): Promise<Exchange> {
  const request = new Request("http://localhost/mcp", { method: "POST", headers });
  const messages = [parsedBody].flat().flatMap((message) => messageSchema.safeParse(message).data ?? []);
  const [first] = messages;
  const isJsonRpc = orUndefined(() => [parsedBody].flat().map(parseJSONRPCMessage).length > 0);
  const legacy = await isLegacyRequest(request, parsedBody);
  const kind = !legacy ? "stateless" : first?.method === "initialize" ? "opening" : "in-session";
  return {
    kind: isJsonRpc ? kind : "malformed",
    id: requestIdOf(parsedBody),
    clientName: (first?.params?.clientInfo ?? first?.params?._meta?.[CLIENT_INFO_META_KEY])?.name,
    toolCalls: messages.filter(({ method }) => method === "tools/call").length,
    answer(serving) {
      if (legacy) return answerLegacy(request, parsedBody, serving);
      servings.set(request, serving);
      return modern.fetch(request, { parsedBody });
    },
  };
}
