import { InMemoryTransport } from "@modelcontextprotocol/client";
import { messageOf } from "../../base/errors.js";
import { once } from "../../base/memoise.js";
import { connectClient } from "./client.js";
import { resultText } from "./content.js";
import { createServer } from "./server.js";
import { isReadOnly } from "./tool-list.js";
import {
  type CallReport,
  REPORT_KEY,
  ServerError,
  type ToolResult,
  type ToolService,
  type ToolSession,
  type WireResult,
} from "./types.js";

const TIMEOUT_MS = 60_000;

/** Serves the service to the same client that real servers meet. Only here is a report in `_meta` believed. */
export async function connectInMemory(service: ToolService): Promise<ToolSession> {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await createServer(service).connect(far);
  const fail = (reason: string): never => {
    throw new ServerError(`The simulated server "${service.name}" failed: ${reason}`);
  };
  const client = await connectClient(near, { startTimeoutMs: TIMEOUT_MS, callTimeoutMs: TIMEOUT_MS, warn: fail });
  return {
    instructions: client.instructions,
    tools: client.tools.map((tool) => ({ ...tool, ownName: tool.name, readOnly: isReadOnly(tool) })),
    async call(name, args, signal): Promise<ToolResult> {
      const { result, protocolError } = await client.call(name, args, signal).catch((error: unknown) => {
        signal?.throwIfAborted();
        return fail(messageOf(error));
      });
      const text = resultText(result);
      // A service that throws has a bug, which must not be scored as the model's mistake.
      if (protocolError) fail(text);
      const report = (result._meta as WireResult["_meta"])?.[REPORT_KEY] as CallReport | undefined;
      return { text, isError: result.isError === true, ...(report && { report }) };
    },
    close: () => client.close(),
  };
}

export interface SessionPool {
  /** Every service of one pool must have the same name, tools and instructions. */
  lend(service: ToolService): Promise<ToolSession>;
  close(): Promise<void>;
}

/** A handshake costs as much as an episode's calls, so a session that is closed keeps its connection for the next. */
export function sessionPool(): SessionPool {
  const idle: { behind: ToolService; session: ToolSession }[] = [];
  const connect = async (service: ToolService) => {
    const behind = { ...service };
    return { behind, session: await connectInMemory({ ...service, call: (name, args) => behind.call(name, args) }) };
  };
  return {
    async lend(service) {
      const link = idle.pop() ?? (await connect(service));
      link.behind.call = service.call;
      return { ...link.session, close: once(async () => void idle.push(link)) };
    },
    async close() {
      await Promise.all(idle.splice(0).map(({ session }) => session.close()));
    },
  };
}
