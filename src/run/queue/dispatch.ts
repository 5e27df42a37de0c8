import { randomUUID } from "node:crypto";
import { InputError } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { type Episode, episodeSchema } from "../../episode/score/episode.js";
import { type Job, jobKey } from "../plan.js";
import { boardFor } from "./board.js";
import { QueueError } from "./error.js";
import { type Answer, jobSchema, type Order, type Setup } from "./protocol.js";
import type { Connection } from "./redis.js";

/** The most episodes that Redis holds for one model, however large the run. */
const BATCH = 2000;
const COLLECTED_AT_ONCE = 200;
const RENEW_EVERY_MS = 2000;
/** Time for other workers to answer, after one has declined. */
const GRACE_MS = 2000;

export type Ready = Extract<Answer, { kind: "ready" }>;

/** A run's dealings with the workers of one model. */
export interface Dispatch {
  /** What the first worker reported. */
  ready(): Ready | undefined;
  /** The first job lets the workers begin. `take` gets the episode, or why no worker could finish one. */
  assign(job: Job, take: (outcome: Episode | string) => void): void;
  /** Keeps the queue filled, hands over what has ended, and hears the workers. Throws when all of them have declined. */
  poll(): Promise<void>;
  withdraw(): Promise<void>;
}

export function dispatch(connection: Connection, model: string, order: Order, warn: (text: string) => void): Dispatch {
  const id = randomUUID();
  const board = boardFor(connection, model);
  const queue = board.openQueue(id);
  const outstanding = new Map<string, { job: Job; take(outcome: Episode | string): void }>();
  const queued = new Set<string>();
  const declined = new Map<string, Extract<Answer, { reason: string }> & { at: number }>();
  let ready: Ready | undefined;
  let agreed: Setup | undefined;
  let renewAt = 0;
  let heardAt = performance.now();

  function hear(answer: Answer): void {
    heardAt = performance.now();
    if (answer.kind === "ready") {
      ready ??= answer;
      declined.delete(answer.worker);
      for (const warning of answer.warnings) warn(warning);
    } else {
      declined.set(answer.worker, { ...answer, at: heardAt });
      warn(`Worker ${answer.worker} ${answer.kind}: ${answer.reason}`);
    }
  }

  function giveUpOrWait(): void {
    const answers = [...declined.values()];
    const last = answers.findLast(({ kind }) => kind === "failed") ?? answers.at(-1);
    if (last === undefined) {
      warn(
        `Waiting for a worker of ${model}. Start one with: tooltrial worker --queue ${connection.address} --model ${model}`,
      );
      return;
    }
    const message = `No worker of ${model} can take this run: ${last.reason}`;
    throw last.kind === "refused" ? new InputError(message) : new QueueError(message);
  }

  function episodeOf(job: Job, answer: unknown, failure: string | undefined): Episode | string {
    const value = typeof answer === "string" ? parseJson(answer) : answer;
    const parsed = episodeSchema.safeParse(value).data;
    // Not the parsed copy, whose keys are in another order than a local run's.
    if (parsed !== undefined && jobKey(parsed) === jobKey(job)) return value as Episode;
    const reason = failure ?? "the answer was not that episode";
    warn(`${job.scenario}, seed ${job.seed}, ${job.toolset}: no worker finished it (${reason}).`);
    return `No worker finished it (${reason}).`;
  }

  async function collect(): Promise<void> {
    const ended = await queue.getJobs(["completed", "failed"], 0, COLLECTED_AT_ONCE - 1, true);
    for (const { data, returnvalue, failedReason } of ended.filter(Boolean)) {
      const job = jobSchema.safeParse(data).data;
      const waiting = job && outstanding.get(jobKey(job));
      if (!job || !waiting) continue;
      outstanding.delete(jobKey(job));
      queued.delete(jobKey(job));
      waiting.take(episodeOf(job, returnvalue, failedReason));
      // Some worker is playing, so one that declined earlier is no reason to stop when this one restarts.
      for (const [worker, { at }] of declined) if (performance.now() - at > GRACE_MS) declined.delete(worker);
    }
    await Promise.all(ended.map((job) => job?.remove()));
  }

  async function fill(): Promise<void> {
    // An empty queue means that Redis has lost what is still queued.
    if ((await queue.getJobCountByTypes("waiting", "active", "completed", "failed")) === 0) queued.clear();
    const batch: Job[] = [];
    for (const [key, { job }] of outstanding) {
      if (queued.size >= BATCH) break;
      if (!queued.has(key)) batch.push(job);
      queued.add(key);
    }
    if (batch.length > 0) await queue.addBulk(batch.map((data) => ({ name: "episode", data })));
  }

  return {
    ready: () => ready,
    assign(job, take) {
      outstanding.set(jobKey(job), { job, take });
      if (agreed === undefined) renewAt = 0;
      agreed = ready?.setup;
    },
    async poll() {
      if (outstanding.size > 0) await collect().then(fill);
      if (performance.now() >= renewAt) {
        renewAt = performance.now() + RENEW_EVERY_MS;
        await board.post(id, { ...order, agreed });
      }
      for (const answer of await board.takeAnswers(id)) hear(answer);
      const needed = ready === undefined || outstanding.size > 0;
      if (needed && performance.now() - heardAt > GRACE_MS && !(await board.isAttended(id))) giveUpOrWait();
    },
    async withdraw() {
      await queue.close();
      await board.remove(id);
    },
  };
}
