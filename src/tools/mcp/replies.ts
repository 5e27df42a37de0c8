import { type JSONRPCMessage, parseJSONRPCMessage } from "@modelcontextprotocol/client";
import { orUndefined } from "../../base/errors.js";
import { isRecord } from "../../base/input/conform.js";
import { parseJson } from "../../base/json.js";
import type { JsonObject } from "./types.js";

export interface MessageReader {
  sent(message: JSONRPCMessage): void;
  /** The messages in a line or an event. Undefined where it is not MCP at all. */
  read(text: string): JSONRPCMessage[] | undefined;
}

const REPLY_KEYS = ["jsonrpc", "id", "result", "error"];

/**
 * The SDK drops a reply that breaks JSON-RPC, and then waits out its time limit. Here one whose meaning is plain is
 * read with a warning, and any other fails at once.
 */
export function messageReader(warn: (text: string) => void, fail: (reason: string) => void): MessageReader {
  const waiting = new Set<string>();

  function readOne(value: unknown): JSONRPCMessage[] | undefined {
    const sound = soundMessage(value);
    const awaited = isReply(value) && waiting.delete(String(value.id));
    if (sound !== undefined) return [sound];
    if (!awaited) return undefined;
    const { id, result, error } = value;
    const mended = soundMessage({
      jsonrpc: "2.0",
      id,
      ...(result != null && { result }),
      ...(error != null && { error }),
    });
    const defect = `breaks JSON-RPC: ${defectOf(value, mended !== undefined)}`;
    if (mended === undefined) fail(`its reply ${defect}`);
    else warn(`A reply of the server ${defect}. It is read all the same, but strict clients refuse it.`);
    return mended === undefined ? [] : [mended];
  }

  return {
    sent(message) {
      if ("method" in message && "id" in message) waiting.add(String(message.id));
    },
    read(text) {
      const found = [parseJson(text)].flat().map(readOne);
      return found.some(Boolean) ? found.flatMap((messages) => messages ?? []) : undefined;
    },
  };
}

function soundMessage(value: unknown): JSONRPCMessage | undefined {
  return orUndefined(() => parseJSONRPCMessage(value));
}

/** A log line may have an `id` too, but then it has keys of its own. A server may also echo the request's method. */
function isReply(value: unknown): value is JsonObject {
  if (!isRecord(value)) return false;
  const answers = "result" in value || "error" in value;
  if ("jsonrpc" in value) return answers || !("method" in value);
  return answers && Object.keys(value).every((key) => REPLY_KEYS.includes(key));
}

function defectOf({ jsonrpc, result, error }: JsonObject, readable: boolean): string {
  if (readable) {
    if (error === null) return 'it has "error": null beside its result';
    if (result === null) return 'it has "result": null beside its error';
    return jsonrpc === "2.0"
      ? 'it has keys besides "jsonrpc", "id" and "result" or "error"'
      : 'it lacks "jsonrpc": "2.0"';
  }
  if (result != null && error != null) return 'it has both "result" and "error"';
  if (error != null) return 'its "error" is not an object with an integer "code" and a "message"';
  if (result === undefined) return 'it has neither "result" nor "error"';
  return isRecord(result) ? 'the "_meta" of its result is not valid' : 'its "result" is not an object';
}
