import { randomBytes } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Faults } from "../../base/service/health.js";
import type { Log } from "../../base/service/log.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import type { Serving } from "../../tools/mcp/serving.js";
import { compile } from "../../tools/simulated/compile.js";
import { simulate } from "../../tools/simulated/service.js";
import { type ServedCall, serviceForClient } from "./client.js";
import { type Content, extrasOf } from "./content.js";
import { openRecord } from "./record.js";

const LONGEST_NAME = 100;

/** What all clients share, whatever their transport. */
export interface Backend {
  tools: string[];
  warm(): Promise<void>;
  check(): Faults;
  /** A new client, with state of its own. */
  connect(name?: string, onCall?: (call: ServedCall) => void): Serving;
}

export function openBackend(content: Content, options: { callTimeoutMs: number; out?: string }, log: Log): Backend {
  const { toolset, scenario, seed, world } = content;
  const service = simulate(toolset, world);
  const extras = extrasOf(world);
  const rules = {
    tools: service.tools.map((tool) => ({ ...tool, ownName: tool.name, readOnly: true })),
    evidenceWindow: world.evidenceWindow,
    marks: world.closing.marks,
  };
  const record = options.out === undefined ? undefined : openRecord(options.out, log);
  const served = { scenario: scenario.name, seed, toolset: toolset.name };

  function connect(name?: string, onCall?: (call: ServedCall) => void): Serving {
    // Not the session's id, with which a reader of the log could act as the client.
    const client = { client: randomBytes(6).toString("hex"), clientName: name?.slice(0, LONGEST_NAME) };
    const noteCall = (call: ServedCall): void => {
      const { id: _id, executed: _executed, ...scored } = call.scored;
      const ms = Math.round(call.ms * 100) / 100;
      // A client that starts us may read stderr, so the log says nothing of evidence. Nor of arguments, which may be private.
      log("call", { ...client, step: scored.step, tool: call.label, outcome: scored.outcome, ms });
      const { evidenceStep, text: result } = call;
      record?.append({ time: new Date(), ...served, ...client, ...scored, evidenceStep, ms, result });
      onCall?.(call);
    };
    return {
      service: serviceForClient(service, { ...rules, callTimeoutMs: options.callTimeoutMs, onCall: noteCall }),
      extras,
    };
  }

  return {
    tools: service.tools.map((tool) => tool.name),
    connect,
    // Compiles each schema now, where no call's time limit pays for it.
    async warm(): Promise<void> {
      const own = [...compile(toolset.design).catalogue.values()].filter((tool) => tool.spec !== undefined);
      for (const { inputSchema } of toolset.design.loading === "on-demand" ? service.tools : [])
        argumentProblem(inputSchema, {});
      for (const { definition } of own) {
        await nextTurn();
        argumentProblem(definition.inputSchema, {});
      }
      for (const lead of world.leads) world.query(lead.op, lead.arguments);
    },
    check: () => ({
      world: "value" in world.query("servers.list", {}) ? undefined : "the world does not answer",
      ...(record && { record: record.fault() }),
    }),
  };
}
