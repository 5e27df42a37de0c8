import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job as QueuedJob } from "bullmq";
import { InputError } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { logToStderr as log } from "../../base/service/log.js";
import { within } from "../../base/within.js";
import type { Episode } from "../../episode/score/episode.js";
import type { Inputs } from "../inputs.js";
import type { Settings } from "../settings.js";
import { pairSides } from "../sides/load.js";
import { openSides } from "../sides/open.js";
import { followRenames } from "../sides/renames.js";
import { openTrial, type Trial, type TrialOptions } from "../trial.js";
import { type Board, PREFIX } from "./board.js";
import { checkAgreement, inputsFor } from "./own-inputs.js";
import type { OwnModel } from "./own-model.js";
import { jobSchema, type Order, orderSchema } from "./protocol.js";
import type { Connection } from "./redis.js";

const WATCH_EVERY_MS = 200;
const REDIS_WITHIN_MS = 5000;
/** An episode that has outlived this many workers may be what kills them. */
const MAX_LOST_WORKERS = 3;

export interface WorkerContext {
  name: string;
  settings: Settings;
  /** As they were when the worker started. */
  inputs: Inputs;
  /** How long a silent worker keeps its episodes. */
  leaseMs: number;
  /** The folder for the footprints of the stdio servers that it starts. */
  footprints?: string;
  model: OwnModel;
  connection: Connection;
  board: Board;
  /** Asks to finish the episodes in flight, and take no more. */
  stop: AbortSignal;
}

/** Works on one order until it is withdrawn or the worker stops. Throws why this worker cannot go on with it. */
export async function serveOrder(context: WorkerContext, id: string, text: string): Promise<void> {
  const { board, stop } = context;
  const order = orderSchema.safeParse(parseJson(text)).data;
  if (order === undefined) throw new InputError("This worker cannot read the run's order. Install the same tooltrial.");
  const inputs = inputsFor(order, context.settings, context.inputs);
  const settings = {
    ...context.settings,
    ...order.settings,
    cache: context.settings.cache && order.settings.cache,
    seeds: 1,
  };
  const warnings: string[] = [];
  const warn = (warning: string): void => {
    warnings.push(warning);
    log("warning", { message: warning });
  };

  const watch = watchOrder(board, id);
  let trial: Trial | undefined;
  try {
    const options = { open: context.model.borrow, signal: AbortSignal.any([stop, watch.withdrawn]) };
    trial = order.gate
      ? await openGateTrial(inputs, order.gate, settings, warn, options)
      : await openTrial(inputs, settings, warn, options);
    const { manifest, offers, models } = trial;
    const setup = { manifest, contextSize: models[0]?.contextSize };
    await within(REDIS_WITHIN_MS, board.answer(id, { kind: "ready", worker: context.name, setup, offers, warnings }));
    while (watch.agreed === undefined && !watch.withdrawn.aborted && !stop.aborted) await sleep(WATCH_EVERY_MS / 4);
    if (watch.agreed === undefined || stop.aborted) return;
    checkAgreement(watch.agreed, setup);
    log("joined", { run: id });
    await playQueue(context, id, trial, watch.withdrawn);
    log("left", { run: id });
  } catch (error) {
    // Opening was cut short, which is no fault of this worker.
    if (error !== stop.reason && error !== watch.withdrawn.reason) throw error;
  } finally {
    watch.end();
    await trial?.close(context.footprints);
    // A worker's last commands can bring back keys that the run has deleted.
    if (watch.withdrawn.aborted) await within(REDIS_WITHIN_MS, board.remove(id));
  }
}

/** Opens the two sides as the gate did on its own machine. */
async function openGateTrial(
  inputs: Inputs,
  { baseFromGit, renames }: NonNullable<Order["gate"]>,
  settings: Settings,
  warn: (text: string) => void,
  options: TrialOptions,
): Promise<Trial> {
  const [base, head] = inputs.toolsets;
  if (!base || !head) throw new InputError("The order is a gate's, and lacks a side.");
  const paired = pairSides({ base, head, baseFromGit }, warn);
  const { sides } = await openSides(paired, { ...settings, warn, signal: options.signal, renames });
  const providers = [sides.base, sides.head];
  const scenarios = inputs.scenarios.map((scenario) => followRenames(scenario, renames, providers));
  return openTrial({ scenarios, toolsets: [paired.base, paired.head] }, settings, warn, { ...options, providers });
}

interface Watch {
  agreed?: Order["agreed"];
  withdrawn: AbortSignal;
  end(): void;
}

function watchOrder(board: Board, id: string): Watch {
  const withdrawal = new AbortController();
  const ended = new AbortController();
  const watch: Watch = { withdrawn: withdrawal.signal, end: () => ended.abort() };
  const look = async (): Promise<void> => {
    const text = await board.read(id);
    if (text === null) return withdrawal.abort();
    watch.agreed ??= orderSchema.safeParse(parseJson(text)).data?.agreed;
    await board.attend(id);
  };
  void (async (): Promise<void> => {
    while (!ended.signal.aborted && !withdrawal.signal.aborted) {
      // A Redis that refuses now may answer the next time.
      await look().catch(() => {});
      await sleep(WATCH_EVERY_MS, undefined, { ref: false });
    }
  })();
  return watch;
}

async function playQueue(context: WorkerContext, id: string, trial: Trial, withdrawn: AbortSignal): Promise<void> {
  const { connection, leaseMs } = context;
  const { Worker, WaitingError } = connection.bullmq;
  const trouble = new AbortController();
  const inFlight = new Set<Promise<unknown>>();

  async function play(data: unknown): Promise<Episode> {
    const job = jobSchema.parse(data);
    // A signal of its own, so that the listeners which clients leave on it go with the episode.
    const episode = await trial.play(job, AbortSignal.any([withdrawn]));
    log("episode", { run: id, ...job, ending: episode.ending, seconds: episode.timing.seconds });
    const down = trial.breaker(episode);
    if (down) trouble.abort(down);
    return episode;
  }

  /** Answers with JSON text, since BullMQ would round a long integer in reading an object back. */
  async function take(job: QueuedJob, token?: string): Promise<string> {
    const playing = play(job.data);
    inFlight.add(playing);
    try {
      return JSON.stringify(await playing);
    } catch (error) {
      // What would stop a local run stops only this worker. Another may play the episode.
      if (!withdrawn.aborted) {
        trouble.abort(error);
        await job.moveToWait(token);
      }
      throw new WaitingError();
    } finally {
      inFlight.delete(playing);
    }
  }

  const worker = new Worker(id, take, {
    connection: connection.redis,
    prefix: PREFIX,
    concurrency: context.settings.concurrency,
    lockDuration: leaseMs,
    lockRenewTime: leaseMs / 3,
    stalledInterval: Math.ceil(leaseMs / 3),
    maxStalledCount: MAX_LOST_WORKERS - 1,
    runRetryDelay: 1000,
  });
  let lastReason = "";
  worker.on("error", (error) => {
    const reason = connection.explain(error);
    if (reason !== lastReason && !withdrawn.aborted) log("error", { reason });
    lastReason = reason;
  });

  // Closing at the very moment of the signal keeps the worker from fetching one more episode.
  const ending = AbortSignal.any([context.stop, withdrawn, trouble.signal]);
  ending.addEventListener("abort", () => void worker.close());
  if (!ending.aborted) await once(ending, "abort");
  const closing = worker.close().then(() => true);
  // Episodes may take as long as they need. A Redis that has gone may not.
  for (let busy = true; busy; ) {
    await Promise.allSettled(inFlight);
    busy = !(await within(REDIS_WITHIN_MS, closing)) && inFlight.size > 0;
  }
  trouble.signal.throwIfAborted();
}
