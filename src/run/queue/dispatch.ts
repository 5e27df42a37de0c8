import { randomUUID } from "node:crypto";
import { InputError } from "../../base/errors.js";
import { type Episode, episodeSchema } from "../../episode/score/episode.js";
import { parseJson } from "../../model/json.js";
import { type Job, jobKey } from "../plan.js";
import { boardFor } from "./board.js";
import { type Answer, jobSchema, type Order, type Setup } from "./protocol.js";
import { type Connection, QueueError } from "./redis.js";

/** The most episodes that Redis holds for one model, however large the run. */
const BATCH = 2000;
const COLLECTED_AT_ONCE = 200;
const RENEW_EVERY_MS = 2000;
/** Time for other workers to answer, after one has declined. */
const GRACE_MS = 2000;

/** A run's dealings with the workers of one model. */
export interface Dispatch {
  /** What the first worker reported. */
  setup(): Setup | undefined;
  /** Lets the workers begin. */
  assign(jobs: Job[]): void;
  /** Keeps the order alive and hears the workers. Throws when all of them have declined. */
  listen(): Promise<void>;
  /** Keeps the queue filled, and hands over what has ended. There is no episode where no worker could finish one. */
  collect(take: (episode: Episode | undefined) => void): Promise<void>;
  isDone(): boolean;
  withdraw(): Promise<void>;
}

export function dispatch(connection: Connection, model: string, order: Order, warn: (text: string) => void): Dispatch {
  const id = randomUUID();
  const board = boardFor(connection, model);
  const queue = board.openQueue(id);
  const outstanding = new Map<string, Job>();
  const declined = new Map<string, Extract<Answer, { reason: string }> & { at: number }>();
  let setup: Setup | undefined;
  let agreed: Setup | undefined;
  let renewAt = 0;
  let heardAt = performance.now();

  function hear(answer: Answer): void {
    heardAt = performance.now();
    if (answer.kind === "ready") {
      setup ??= answer.setup;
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
    const message = `No worker of ${model} can play this run: ${last.reason}`;
    throw last.kind === "refused" ? new InputError(message) : new QueueError(message);
  }

  function episodeOf(job: Job, answer: unknown, failure: string | undefined): Episode | undefined {
    const value = typeof answer === "string" ? parseJson(answer) : answer;
    const parsed = episodeSchema.safeParse(value).data;
    // Not the parsed copy, whose keys are in another order than a local run's.
    if (parsed !== undefined && jobKey(parsed) === jobKey(job)) return value as Episode;
    const reason = failure ?? "the answer was not that episode";
    warn(`${job.scenario}, seed ${job.seed}, ${job.toolset}: no worker finished it (${reason}).`);
    return undefined;
  }

  return {
    setup: () => setup,
    assign(jobs) {
      for (const job of jobs) outstanding.set(jobKey(job), job);
      agreed = setup;
      renewAt = 0;
    },
    async listen() {
      if (performance.now() >= renewAt) {
        renewAt = performance.now() + RENEW_EVERY_MS;
        await board.post(id, { ...order, agreed });
      }
      for (const answer of await board.takeAnswers(id)) hear(answer);
      if (performance.now() - heardAt > GRACE_MS && !(await board.isAttended(id))) giveUpOrWait();
    },
    async collect(take) {
      const ended = await queue.getJobs(["completed", "failed"], 0, COLLECTED_AT_ONCE - 1, true);
      for (const { data, returnvalue, failedReason } of ended.filter(Boolean)) {
        const job = jobSchema.safeParse(data).data;
        if (job === undefined || !outstanding.delete(jobKey(job))) continue;
        take(episodeOf(job, returnvalue, failedReason));
        // Some worker is playing, so one that declined earlier is no reason to stop when this one restarts.
        for (const [worker, { at }] of declined) if (performance.now() - at > GRACE_MS) declined.delete(worker);
      }
      await Promise.all(ended.map((job) => job?.remove()));

      // Filling only an empty queue also mends whatever Redis has lost.
      if (outstanding.size === 0 || (await queue.getJobCountByTypes("waiting", "active", "completed", "failed")) > 0)
        return;
      const batch = [...outstanding.values()].slice(0, BATCH);
      await queue.addBulk(batch.map((data) => ({ name: "episode", data })));
    },
    isDone: () => agreed !== undefined && outstanding.size === 0,
    async withdraw() {
      await queue.close();
      await board.remove(id);
    },
  };
}
