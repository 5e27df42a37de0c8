import { mkdirSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { format } from "node:util";
import { InputError } from "../../base/errors.js";
import { answerProbe, type Health, isProbe, listen, sendJson } from "../../base/service/health.js";
import { logToStderr as log } from "../../base/service/log.js";
import { within } from "../../base/within.js";
import type { DownloadWatcher } from "../../model/types.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import { modelSpecs } from "../models.js";
import type { Settings } from "../settings.js";
import { boardFor } from "./board.js";
import { serveOrder, type WorkerContext } from "./consumer.js";
import { ownInputs } from "./own-inputs.js";
import { ownModel } from "./own-model.js";
import { modelLabel } from "./protocol.js";
import { type Connection, connect } from "./redis.js";

const LOOK_EVERY_MS = 250;
const REDIS_WITHIN_MS = 2000;
/** A worker tries an order again after this long, and then after twice as long each time. */
const FIRST_REST_MS = 15_000;
const LONGEST_REST_MS = 30 * 60_000;

export interface WorkerOptions {
  url: string;
  leaseMs: number;
  footprints?: string;
  /** Where to answer health probes. */
  probes?: { host: string; port: number };
}

/** Plays the episodes of one run after another, until the signal fires. */
export async function runWorker(settings: Settings, options: WorkerOptions, stop: AbortSignal): Promise<void> {
  const [spec = "", second] = modelSpecs(settings);
  if (second !== undefined)
    throw new InputError("A worker offers one model. Name it with --model, and start one for each.");
  const inputs = ownInputs(settings);
  if (options.footprints !== undefined) mkdirSync(options.footprints, { recursive: true });
  const connection = await connect(options.url);
  const model = ownModel(spec, settings);
  const health: Health = {
    phase: "starting",
    async check() {
      const faults = await Promise.all([model.fault(), redisFault(connection)]);
      return { model: faults[0], redis: faults[1] };
    },
  };
  let probes: Awaited<ReturnType<typeof listen>> | undefined;
  // BullMQ prints its warnings, such as that Redis may evict keys, and each line of the log must be JSON.
  const { warn } = console;
  console.warn = (...parts: unknown[]) => log("warning", { message: format(...parts) });
  try {
    probes = options.probes && (await answerProbes(options.probes, health));
    await model.borrow(spec, { ...settings, download: loggedDownload(stop) }, (message) => log("warning", { message }));
    await warmUp();
    const [name, label] = [`${hostname()}/${process.pid}`, modelLabel(spec)];
    health.phase = "ready";
    log("ready", { worker: name, model: label, queue: connection.address });
    stop.addEventListener("abort", () => {
      health.phase = "stopping";
      log("stopping");
    });
    const board = boardFor(connection, label);
    await takeOrders({
      name,
      settings: { ...settings, record: undefined },
      inputs,
      leaseMs: options.leaseMs,
      footprints: options.footprints,
      model,
      connection,
      board,
      stop,
    });
  } catch (error) {
    // A stop also ends the download of a model.
    if (error !== stop.reason) throw error;
  } finally {
    console.warn = warn;
    probes?.server.close().closeAllConnections();
    connection.redis.disconnect();
    await model.close();
  }
  log("stopped");
}

/** Loads now what the first episode would wait for. */
async function warmUp(): Promise<void> {
  await import("../../tools/mcp/memory.js");
  argumentProblem({ type: "object" }, {});
}

function loggedDownload(signal: AbortSignal): DownloadWatcher {
  let logged: number | undefined;
  return {
    signal,
    progress(model, completed, total) {
      const percent = 10 * Math.floor((10 * completed) / total);
      if (percent !== logged) log("downloading", { model, percent });
      logged = percent;
    },
  };
}

async function answerProbes({ host, port }: { host: string; port: number }, health: Health): ReturnType<typeof listen> {
  const listening = await listen(host, port, ({ url = "" }, response) => {
    const [path = ""] = url.split("?");
    if (isProbe(path)) void answerProbe(path, health, response);
    else sendJson(response, 404, { error: "A worker answers /alive, /startup and /health." });
  });
  log("listening", { url: listening.origin });
  return listening;
}

async function redisFault({ redis }: Connection): Promise<string | undefined> {
  const pong = redis.status === "ready" && (await within(REDIS_WITHIN_MS, redis.ping()).catch(() => undefined));
  return pong ? undefined : "Redis does not answer";
}

async function takeOrders(context: WorkerContext): Promise<void> {
  const { board, connection, stop } = context;
  const rests = new Map<string, { until: number; ms: number }>();

  async function nextOrder(): Promise<{ id: string; text: string } | undefined> {
    const ids = await board.list();
    for (const id of rests.keys()) if (!ids.includes(id)) rests.delete(id);
    for (const id of ids) {
      const text = await board.read(id);
      // Its run was killed, and could not clear up.
      if (text === null) await board.remove(id);
      else if (performance.now() >= (rests.get(id)?.until ?? 0)) return { id, text };
    }
    return undefined;
  }

  async function decline(id: string, error: unknown): Promise<void> {
    const kind = error instanceof InputError ? "refused" : "failed";
    const reason = connection.explain(error);
    const ms = Math.min((rests.get(id)?.ms ?? FIRST_REST_MS / 2) * 2, LONGEST_REST_MS);
    rests.set(id, { until: performance.now() + ms, ms });
    log(kind, { run: id, reason });
    await within(REDIS_WITHIN_MS, board.answer(id, { kind, worker: context.name, reason }));
  }

  let lastReason = "";
  while (!stop.aborted) {
    try {
      // While Redis is away a command only waits, so none is sent.
      const order = connection.redis.status === "ready" ? await within(REDIS_WITHIN_MS, nextOrder()) : undefined;
      if (order === undefined) await sleep(LOOK_EVERY_MS);
      else if (!stop.aborted)
        await serveOrder(context, order.id, order.text).catch((error) => decline(order.id, error));
    } catch (error) {
      const reason = connection.explain(error);
      if (reason !== lastReason) log("error", { reason });
      lastReason = reason;
      await sleep(LOOK_EVERY_MS);
    }
  }
}
