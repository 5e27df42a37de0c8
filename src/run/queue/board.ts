import type { Queue } from "bullmq";
import { parseJson } from "../../base/json.js";
import { type Answer, answerSchema, type Order } from "./protocol.js";
import type { Connection } from "./redis.js";

export const PREFIX = "tooltrial";

/** An order that its run no longer renews is gone after this long. */
const ORDER_LIFE_MS = 60_000;
const PRESENCE_LIFE_MS = 5000;
const ANSWERS_AT_ONCE = 100;

/** Where runs post their orders for one model, and workers answer them. */
export interface Board {
  /** Posting again renews the order. */
  post(id: string, order: Order): Promise<void>;
  /** Oldest first, with those that have lapsed. */
  list(): Promise<string[]>;
  read(id: string): Promise<string | null>;
  /** Deletes all that belongs to the order. */
  remove(id: string): Promise<void>;
  answer(id: string, answer: Answer): Promise<void>;
  takeAnswers(id: string): Promise<Answer[]>;
  /** Says for a few seconds that a worker is at this order. */
  attend(id: string): Promise<void>;
  isAttended(id: string): Promise<boolean>;
  openQueue(id: string): Queue;
}

export function boardFor({ redis, bullmq }: Connection, model: string): Board {
  const orders = `${PREFIX}:orders:${model}`;
  const key = (id: string, part: "order" | "answers" | "attended"): string => `${PREFIX}:${id}:${part}`;

  return {
    async post(id, order) {
      await Promise.all([
        redis.set(key(id, "order"), JSON.stringify(order), "PX", ORDER_LIFE_MS),
        redis.zadd(orders, "NX", Date.now(), id),
      ]);
    },
    list: async () => (await redis.zrange(orders, 0, -1)).filter((id) => /^[\w-]+$/.test(id)),
    read: (id) => redis.get(key(id, "order")),
    async remove(id) {
      await redis.del(key(id, "order"));
      // Not BullMQ's `obliterate`, which fails when a run and its workers call it at once.
      for await (const keys of redis.scanStream({ match: `${PREFIX}:${id}:*`, count: 1000 })) {
        if (keys.length > 0) await redis.unlink(keys);
      }
      // Last, so that a removal which is cut short is taken up by the next worker.
      await redis.zrem(orders, id);
    },
    async answer(id, answer) {
      const list = key(id, "answers");
      await Promise.all([redis.rpush(list, JSON.stringify(answer)), redis.pexpire(list, ORDER_LIFE_MS)]);
    },
    async takeAnswers(id) {
      const texts = (await redis.lpop(key(id, "answers"), ANSWERS_AT_ONCE)) ?? [];
      return texts.flatMap((text) => answerSchema.safeParse(parseJson(text)).data ?? []);
    },
    async attend(id) {
      await redis.set(key(id, "attended"), "1", "PX", PRESENCE_LIFE_MS);
    },
    isAttended: async (id) => (await redis.exists(key(id, "attended"))) === 1,
    openQueue(id) {
      // Each event holds a whole episode, and nothing reads them.
      const options = { connection: redis, prefix: PREFIX, streams: { events: { maxLen: 10 } } };
      return new bullmq.Queue(id, options).on("error", () => {});
    },
  };
}
