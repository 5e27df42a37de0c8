import { InputError } from "../../base/errors.js";
import { problemAt } from "../../base/input/validate.js";
import type { ProcessWatcher } from "../mcp/connect.js";
import type { JsonObject, OfferedTool, ToolResult, ToolSession } from "../mcp/types.js";
import type { ToolProvider } from "../provider.js";
import { resolveServer } from "./address.js";
import { foreignReport, foreignTools } from "./beside.js";
import type { LiveToolset } from "./format.js";
import { accessTo, idleRemovals, mayWrite, offerTools, offerWarnings, runningNames } from "./offer.js";
import { recordSource, replaySource } from "./recording.js";
import { type Definitions, definitionChanges } from "./snapshot.js";
import type { Source, SourceSession } from "./source.js";

export interface LiveOptions {
  toolTimeoutMs: number;
  record?: string;
  replay?: string;
  /** Gets the warnings that arise after opening. They are added to the provider's `warnings` too. */
  warn?(text: string): void;
  watch?: ProcessWatcher;
  /** Each lists the names that one tool has had, so that a call to an old name runs on today's server. */
  renames?: string[][];
  /** Ends the start of a server. */
  signal?: AbortSignal;
}

/** The same whatever the reason, so that it favours no arm. It claims no success and invites no retry. */
const NOT_RUN_REPLY = "The call was received. No result is available.";
const MAX_WARNINGS = 200;

export async function openLiveToolset(toolset: LiveToolset, options: LiveOptions): Promise<ToolProvider> {
  const warnings: string[] = [];
  let opened = false;
  const warn = (text: string): void => {
    const warning = `${toolset.name}: ${text}`;
    if (warnings.includes(warning) || warnings.length >= MAX_WARNINGS) return;
    warnings.push(warning);
    if (opened) options.warn?.(warning);
  };

  const source = await openSource(toolset, options, warn);
  try {
    const shown = shownDefinitions(toolset, source, options, warn);
    const runsAs = runningNames(source?.definitions.tools ?? [], options.renames ?? []);
    const ours = offerTools(toolset, shown.tools, source?.definitions.tools, runsAs);
    const { beside = [], crowd = 0 } = toolset;
    const names = [...shown.tools, ...ours].map(({ name }) => name);
    const tools = [...ours, ...foreignTools(beside, crowd, names)];
    const serverTools = (source?.definitions.tools ?? []).map(
      (tool): OfferedTool => ({ ...tool, ownName: tool.name, ...accessTo(tool, toolset, runsAs) }),
    );
    const own = { tools: ours, instructions: (toolset.instructions ?? shown.instructions) || undefined };
    const texts = [own.instructions, ...beside.map((other) => other.instructions)];
    const instructions = texts.filter(Boolean).join("\n\n") || undefined;
    const answering = source && (options.replay === undefined ? "server" : "recording");
    for (const warning of [...offerWarnings(toolset, ours, answering), ...idleRemovals(toolset, shown.tools)])
      warn(warning);
    opened = true;
    return {
      toolset,
      tools,
      own,
      serverTools,
      instructions,
      warnings,
      recordingHash: source?.recordingHash,
      async session() {
        const begun = await source?.begin(tools.some(mayWrite));
        return { instructions, ...sessionOver({ tools, serverTools }, begun, runsAs, warn) };
      },
      close: async () => source?.close(),
    };
  } catch (error) {
    await source?.close();
    throw error;
  }
}

/** What the server says today, before any `include` or `override`. */
export async function fetchDefinitions(
  toolset: LiveToolset,
  { toolTimeoutMs, signal, warn }: LiveOptions & { warn(text: string): void },
): Promise<Definitions> {
  const source = await openSource(toolset, { toolTimeoutMs, signal }, warn);
  if (source === undefined) {
    throw new InputError([
      problemAt(toolset.document, [], 'There is no "server" to ask. Name a tool set that has one.'),
    ]);
  }
  await source.close();
  return source.definitions;
}

async function openSource(
  toolset: LiveToolset,
  { record, replay, toolTimeoutMs, watch, signal }: LiveOptions,
  warn: (text: string) => void,
): Promise<Source | undefined> {
  if (record !== undefined && replay !== undefined) throw new InputError("Give --record or --replay, not both.");
  if (replay !== undefined) return replaySource(replay, toolset, warn);
  const { server } = toolset;
  if (server === undefined) {
    if (record !== undefined) warn('It has no "server", so there is nothing to record.');
    return undefined;
  }
  const resolved = resolveServer(server);
  const { openServerSource } = await import("./server-source.js");
  const source = await openServerSource(resolved, { toolTimeoutMs, warn, watch, signal });
  if (record === undefined) return source;
  try {
    const target = { file: record, server, address: resolved.address, readOnly: toolset.readOnly };
    return recordSource(source, target, { redact: resolved.redactContent, warn });
  } catch (error) {
    await source.close();
    throw error;
  }
}

function shownDefinitions(
  { snapshot, pinned }: LiveToolset,
  source: Source | undefined,
  { replay }: LiveOptions,
  warn: (text: string) => void,
): Definitions {
  // A snapshot is renewed with each change of wording; a recording need not be.
  if (source === undefined || pinned || (replay !== undefined && snapshot !== undefined)) {
    if (snapshot?.definitions === undefined) throw new InputError(snapshot?.problems ?? "There is no snapshot.");
    return snapshot.definitions;
  }
  if (snapshot !== undefined) {
    const [change] = snapshot.definitions
      ? definitionChanges(snapshot.definitions, source.definitions)
      : ["unreadable"];
    if (change) warn(`The snapshot does not match the server (${change}). Renew it with "tooltrial snapshot".`);
  }
  return source.definitions;
}

function sessionOver(
  { tools, serverTools }: Record<"tools" | "serverTools", OfferedTool[]>,
  source: SourceSession | undefined,
  runsAs: (name: string) => string,
  warn: (text: string) => void,
): ToolSession {
  const notRun = (reason: ToolResult["notRun"]): ToolResult => ({
    text: NOT_RUN_REPLY,
    isError: false,
    notRun: reason,
  });
  const run = async (tool: OfferedTool, args: JsonObject, signal?: AbortSignal): Promise<ToolResult> => {
    if (tool.blocked !== undefined) return notRun(tool.blocked);
    const result = await source?.call(runsAs(tool.ownName), args, signal);
    if (result === undefined) warn("Some calls are not in the recording, so they are scored but not run.");
    return result ?? notRun("not_recorded");
  };
  return {
    tools,
    async call(name, args, signal) {
      signal?.throwIfAborted();
      // Never passed on: the name may be that of a tool that `include` hides or an override renamed.
      const tool = tools.find((candidate) => candidate.name === name);
      if (tool === undefined) return { text: `Unknown tool: ${name}`, isError: true };
      return tool.foreign ? { ...notRun("no_server"), report: foreignReport(tool) } : run(tool, args, signal);
    },
    async read(ownName, args, signal) {
      const tool = serverTools.find(({ name }) => name === runsAs(ownName));
      return tool === undefined ? notRun("no_server") : run(tool, args, signal);
    },
    close: async () => source?.close(),
  };
}
