import { InMemoryTransport } from "@modelcontextprotocol/client";
import type { Link } from "./link.js";
import type { ServerObject } from "./types.js";

export interface ObjectAddress {
  object: ServerObject;
}

/** To a server in this process. A function makes a new one for each link. */
export async function openObjectLink({ object }: ObjectAddress): Promise<Link> {
  const server = typeof object === "function" ? await object() : object;
  const [near, far] = InMemoryTransport.createLinkedPair();
  await server.connect(far as never);
  return { transport: near, failure: () => undefined, clues: () => [], close: () => near.close().catch(() => {}) };
}

const shared = new WeakMap<object, { users: number; opening: Promise<{ close(): Promise<void> }> }>();

/** A server object takes one transport at a time, so all who need it share one connection. */
export async function shareConnection<T extends { close(): Promise<void> }>(
  server: object,
  open: () => Promise<T>,
): Promise<T> {
  const entry = shared.get(server) ?? { users: 0, opening: open() };
  shared.set(server, entry);
  entry.users++;
  const connection = await (entry.opening as Promise<T>).catch((error: unknown) => {
    shared.delete(server);
    throw error;
  });
  let closing: Promise<void> | undefined;
  const leave = async (): Promise<void> => {
    if (--entry.users > 0) return;
    shared.delete(server);
    await connection.close();
  };
  return { ...connection, close: () => (closing ??= leave()) };
}
