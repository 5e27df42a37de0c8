// Apart from redis.ts, so that the library's types need none of the optional packages.

/** Redis or the workers failed. What was stored before is intact. */
export class QueueError extends Error {
  override name = "QueueError";
}
