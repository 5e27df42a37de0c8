/** Fires on the first SIGTERM or SIGINT, for a service to finish its work. The same signal again ends it at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  process.once("SIGTERM", () => controller.abort());
  process.once("SIGINT", () => {
    process.exitCode = 130;
    controller.abort();
  });
  // A service outlives the reader of its log.
  process.stderr.on("error", () => {});
  return controller.signal;
}
