import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { createServer } from "node:tls";
import { expect, it } from "vitest";
import { connect } from "../../../src/run/queue/redis.js";
import { SCENARIO } from "../../author/serve/support.js";
import { tooltrial } from "../../support/cli.js";
import { HAS_REDIS, startRedis, startWorker } from "./support.js";

it("tells a TLS server which host it wants", async () => {
  const names: string[] = [];
  const server = createServer({
    SNICallback(name, done) {
      names.push(name);
      done(new Error("no certificate"));
    },
  }).listen(0, "localhost");
  await once(server, "listening");
  await expect(connect(`rediss://localhost:${(server.address() as AddressInfo).port}`)).rejects.toThrow("Cannot use");
  server.close();
  expect(names).toContain("localhost");
});

it.runIf(HAS_REDIS)("keeps a worker's log in JSON where Redis may evict keys", { timeout: 60_000 }, async () => {
  const redis = await startRedis();
  await redis.ask((client) => client.config("SET", "maxmemory-policy", "allkeys-lru"));
  const shared = ["--model", "reference", "--scenarios", SCENARIO];
  const worker = await startWorker(redis.url, shared);
  await tooltrial(["run", ...shared, "--seeds", "1", "--toolsets", "compact", "--queue", redis.url]);
  worker.child.kill();
  const lines = (await worker.done).stderr.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ event: "warning", message: expect.stringContaining("Eviction policy") }),
  );
});
