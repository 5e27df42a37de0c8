import type { Transport } from "@modelcontextprotocol/client";

/** A transport to a real server, with what the SDK's errors leave out. */
export interface Link {
  transport: Transport;
  pid?: number;
  /** Why the link broke, once it has. */
  failure(): string | undefined;
  /** What else may explain a failure, as whole sentences or blocks. Already redacted. */
  clues(): string[];
  /** Safe to call twice. Never throws. */
  close(): Promise<void>;
}

export const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;
export const TOO_LARGE = "it sent a message over the limit of 32 MiB";
