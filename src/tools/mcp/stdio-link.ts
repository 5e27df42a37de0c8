import { statSync } from "node:fs";
import type { Transport } from "@modelcontextprotocol/client";
import { getDefaultEnvironment } from "@modelcontextprotocol/client/stdio";
import { type Link, MAX_MESSAGE_BYTES, TOO_LARGE } from "./link.js";
import { startProcessGroup } from "./process-group.js";
import { messageReader } from "./replies.js";

export interface StdioAddress {
  command: string;
  args: string[];
  env: Record<string, string>;
  cwd: string;
}

const STDERR_KEPT = 64_000;
const STDERR_SHOWN = 1500;
const LAST_OUTPUT_MS = 200;

/** The SDK's stdio transport hides exit codes and stray output, and ends only the process that it started. */
export async function openStdioLink(
  { command, args, env, cwd }: StdioAddress,
  { warn, redact }: { warn(text: string): void; redact(text: string): string },
): Promise<Link> {
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) throw new Error('its "cwd" is not a folder');
  const { child, stop } = await startProcessGroup(command, args, {
    cwd,
    env: { ...getDefaultEnvironment(), ...env },
  }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === "ENOENT")
      throw new Error('there is no such command. Check its spelling; in a tool set, its arguments go in "args"');
    throw error.code === "EACCES"
      ? new Error("the command is not executable. Put what runs it first, as in: node server.js")
      : error;
  });

  let failure: string | undefined;
  let closed = false;
  let stderr = "";
  let stray: string | undefined;
  let unfinished = "";
  // Redacted before it is cut, or half of a secret would survive.
  const quote = (text: string): string => JSON.stringify(redact(text).slice(0, 200));

  const reader = messageReader(warn, (reason) => void end(reason));
  const transport: Transport = {
    start: async () => {},
    async send(message) {
      if (closed) throw new Error("the connection is closed");
      reader.sent(message);
      child.stdin.write(`${JSON.stringify(message)}\n`);
    },
    close: () => end(),
  };

  function end(reason?: string): Promise<void> {
    if (!closed) {
      closed = true;
      failure = reason;
      transport.onclose?.();
    }
    return stop();
  }

  function readLine(line: string): void {
    const messages = reader.read(line);
    if (messages !== undefined) {
      for (const message of messages) transport.onmessage?.(message);
      return;
    }
    const start = line.search(/\{\s*"(jsonrpc|result|error|id)"/);
    const swallowed = start > 0 ? reader.read(line.slice(start))?.[0] : undefined;
    if (swallowed !== undefined && !("method" in swallowed)) {
      // Other clients lose this reply, so rescuing it would flatter the server.
      const text = quote(line.slice(0, start));
      void end(`stray output on stdout, ${text}, ran into a reply and spoiled it. Send logs to stderr`);
    } else if (stray === undefined && line.trim() !== "") {
      stray = quote(line);
      warn(`The server wrote ${stray} to stdout, which is only for MCP. Such lines are skipped; send logs to stderr.`);
    }
  }

  child.stdout.setEncoding("utf8").on("data", (chunk: string) => {
    if (closed) return;
    const [first, ...rest] = chunk.split("\n");
    const lines = [unfinished + first, ...rest];
    if ((lines[0] as string).length > MAX_MESSAGE_BYTES) return void end(TOO_LARGE);
    unfinished = lines.pop() as string;
    for (const line of lines) readLine(line);
  });
  child.stderr.setEncoding("utf8").on("data", (chunk: string) => {
    stderr = (stderr + chunk).slice(-STDERR_KEPT);
  });
  // A write to a dead server fails; its exit says why.
  child.stdin.on("error", () => {});
  child.on("error", (error) => void end(error.message));
  child.once("exit", (code, signal) => {
    const report = (): void => void end(signal ? `it was ended by ${signal}` : `it exited with code ${code}`);
    // Its last words may still be in the pipes, which a process that it left behind can hold open.
    child.once("close", report);
    setTimeout(report, LAST_OUTPUT_MS).unref();
  });

  return {
    transport,
    pid: child.pid,
    failure: () => failure,
    clues() {
      const junk = unfinished.trim() !== "" && failure !== TOO_LARGE ? quote(unfinished) : stray;
      const tail = redact(stderr).trim().slice(-STDERR_SHOWN);
      return [
        ...(junk === undefined ? [] : [`Stray output on stdout may be the cause: ${junk}`]),
        ...(tail === "" ? [] : [`The end of its stderr:\n${tail.replace(/^/gm, "  ")}`]),
      ];
    },
    close: () => end(),
  };
}
