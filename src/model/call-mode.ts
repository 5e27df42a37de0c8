import { InputError } from "../base/errors.js";
import type { Backend, ChatReply, ChatRequest } from "./backend.js";
import type { ResponseCache } from "./cache.js";
import { ToolsRefused } from "./http/server.js";
import { type CallMode, ModelError, type ModelSettings } from "./types.js";

export const WITHOUT_TOOL: ChatRequest = {
  messages: [{ role: "user", text: "Call the tool named ping. If you cannot, reply with only the word no." }],
  seed: 0,
};
/** Some servers take tools, but none without a parameter. */
const PING_SCHEMA = { type: "object", properties: { note: { type: "string" } } };
const WITH_TOOL: ChatRequest = {
  ...WITHOUT_TOOL,
  tools: [{ name: "ping", description: "Check the connection.", inputSchema: PING_SCHEMA }],
};
const REFUSED = "its server refuses them";
const UNCOUNTED = "its server counts no tokens, so nothing shows that tools reach it";

/** As against a server that is busy or down, which says nothing of the request. */
export function isRefusal(error: unknown): error is ModelError {
  return error instanceof ModelError && [400, 403, 404, 405, 406, 415, 422, 500, 501].includes(error.status ?? 0);
}

/** Why native tools do not reach the model. They do if it calls one, or if one makes the prompt longer. */
async function tryTools(chat: (request: ChatRequest) => Promise<ChatReply>): Promise<string | undefined> {
  try {
    const offered = await chat(WITH_TOOL).catch((error: unknown) => {
      if (error instanceof ToolsRefused || !isRefusal(error)) throw error;
    });
    // Whatever the words were, the tool was the cause if the same request passes without it.
    if (offered === undefined) return await chat(WITHOUT_TOOL).then(() => REFUSED);
    if (offered.calls?.length || offered.mistake?.kind === "malformed_call") return undefined;
    const plain = await chat(WITHOUT_TOOL);
    if (offered.usage.prompt === undefined || plain.usage.prompt === undefined) return UNCOUNTED;
    return offered.usage.prompt > plain.usage.prompt ? undefined : "its server drops the tools without saying so";
  } catch (error) {
    if (error instanceof ToolsRefused) return REFUSED;
    throw error instanceof ModelError ? new ModelError(error.message, { fatal: true }) : error;
  }
}

/** Settles the call mode before any episode. The back end that it returns is the one to use. */
export async function chooseCallMode(
  backend: Backend,
  { calls, dryRun, signal }: Pick<ModelSettings, "calls" | "dryRun" | "signal">,
  cache: ResponseCache | undefined,
  warn: (text: string) => void,
): Promise<{ mode: CallMode; backend: Backend; obstacle?: string }> {
  if (calls === "prompted" || calls === "constrained") return { mode: calls, backend };
  const { name } = backend.identity;
  let obstacle = backend.noNativeTools;

  const flaw = backend.nativeFlaw;
  if (obstacle === undefined && flaw !== undefined) {
    if (calls === "native") {
      warn(`Native calls of ${name} may not measure the design: ${flaw}. Use --calls prompted.`);
      return { mode: "native", backend };
    }
    warn(`${name} gets prompted calls, since ${flaw}. To measure it as it is, pass --calls native.`);
    return { mode: "prompted", backend, obstacle: flaw };
  }

  if (obstacle === undefined && backend.toolsUnproven) {
    const key = cache?.keyOf(WITH_TOOL) ?? "";
    const lastObstacle = cache?.read(key)?.text;
    // After a success the trial waits, so that a run which is wholly cached makes no model call at all.
    if (lastObstacle === "" || (dryRun && calls === "native")) return { mode: "native", backend: triedAgain(backend) };
    if (dryRun && lastObstacle === undefined) {
      throw new ModelError("Its call mode takes a request to find out, and a dry run sends none. Name one in --calls.");
    }
    obstacle = dryRun ? lastObstacle : await tryTools((probe) => backend.chat({ ...probe, signal }));
    if (!dryRun) cache?.write(key, { text: obstacle ?? "", stop: "done", usage: {} });
  }

  if (obstacle === undefined) return { mode: "native", backend };
  if (calls === "auto") return { mode: "prompted", backend, obstacle };
  if (obstacle !== UNCOUNTED) {
    throw new InputError(`${name} cannot make native calls: ${obstacle}. Use --calls prompted, or leave it to auto.`);
  }
  warn(`${name} may not see its tools: ${obstacle}.`);
  return { mode: "native", backend };
}

/** The server may have been restarted with another template, so it is tried before its first real request. */
function triedAgain(backend: Backend): Backend {
  let trial: Promise<string | undefined> | undefined;
  return {
    ...backend,
    async chat(request) {
      trial ??= tryTools((probe) => backend.chat({ ...probe, signal: request.signal }));
      const obstacle = await trial;
      if (obstacle === undefined || obstacle === UNCOUNTED) return backend.chat(request);
      const message = `${backend.identity.name} can no longer make native calls: ${obstacle}. Use --calls prompted.`;
      throw new ModelError(message, { fatal: true });
    },
  };
}
