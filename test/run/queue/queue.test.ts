import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { SCENARIO, startService } from "../../author/serve/support.js";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { type ChatBody, type FakeReply, fakeOpenAi } from "../../support/fake-openai.js";
import { WEIGHTY_TRIAL, weightyTrial } from "../../tools/footprint/support.js";
import { episodesIn, HAS_REDIS, latch, PASSWORD, seededReply, startRedis, startWorker } from "./support.js";

const PATIENT = { timeout: 30_000 };
const run = (seeds: number, ...more: string[]) => [
  ...["run", "--scenarios", SCENARIO, "--model", "openai:fake", "--temperature", "0.3", "--seeds", String(seeds)],
  ...more,
];

/** A worker beside a model of its own. Each server says the same of its weights, unless it is given others. */
async function workerWith(
  url: string,
  reply: (request: ChatBody) => FakeReply | Promise<FakeReply>,
  more: string[] = [],
  weights = "fake.gguf",
) {
  const model = await fakeOpenAi(reply, { props: { model_path: weights } });
  const args = ["--model", "openai:fake", "--base-url", model.url, "--scenarios", SCENARIO, ...more];
  return { ...(await startWorker(url, args)), model };
}

/** A model that holds its replies back until it is released. */
function heldModel() {
  const [asked, release] = [latch(), latch()];
  const reply = async (request: ChatBody) => {
    asked.open();
    await release.opened;
    return seededReply(request);
  };
  return { reply, asked: asked.opened, release: release.open };
}

describe.runIf(HAS_REDIS)("a run on a queue", () => {
  it("equals a local run when one of three workers is killed mid-episode, and resumes", async () => {
    const redis = await startRedis();
    const [local, queued] = [tempFolder(), tempFolder()];
    const [doomed, steady] = [heldModel(), heldModel()];
    const secondStep = (request: ChatBody) =>
      request.messages.length > 2 ? doomed.reply(request) : seededReply(request);
    const workers = await Promise.all(
      [secondStep, steady.reply, steady.reply].map((reply) => workerWith(redis.url, reply, ["--lease", "3s"])),
    );
    const running = tooltrial(run(5, "--queue", redis.url), { cwd: queued });
    await doomed.asked;
    workers[0].child.kill("SIGKILL");
    await expect.poll(() => workers.map(({ model }) => model.requests.length > 0), PATIENT).toEqual([true, true, true]);
    steady.release();
    const model = await fakeOpenAi(seededReply, { props: { model_path: "fake.gguf" } });
    const [expected, result] = await Promise.all([tooltrial(run(5, "--base-url", model.url), { cwd: local }), running]);

    expect([expected.code, result.code], result.stderr).toEqual([0, 0]);
    const [name] = readdirSync(join(local, "results"));
    const [ours, theirs] = [queued, local].map((cwd) => join(cwd, "results", name));
    expect(episodesIn(ours)).toHaveLength(10);
    expect(episodesIn(ours)).toEqual(episodesIn(theirs));
    expect(episodesIn(ours)[0]).toContain("at 0.3");
    expect(readFileSync(join(ours, "run.json"), "utf8")).toBe(readFileSync(join(theirs, "run.json"), "utf8"));

    const played = () => workers.flatMap((worker) => worker.events("episode")).length;
    const before = played();
    expect((await tooltrial(run(6, "--queue", redis.url), { cwd: queued })).code).toBe(0);
    expect([episodesIn(ours).length, played() - before]).toEqual([12, 2]);

    for (const worker of workers) worker.child.kill("SIGTERM");
    const ends = await Promise.all(workers.map((worker) => worker.done));
    expect(ends.map(({ code }) => code)).toEqual([null, 0, 0]);
    expect(JSON.stringify([result, ends])).not.toMatch(/this-test/);
    await expect.poll(() => redis.ask((client) => client.keys("*")), PATIENT).toEqual([]);
  });

  it("finishes the episode in flight on SIGTERM and takes no other; Ctrl-C then keeps it", async () => {
    const [redis, held, out] = [await startRedis(), heldModel(), tempFolder()];
    const worker = await workerWith(redis.url, held.reply, ["--http", "0"]);
    const running = startService(run(3, "--queue", redis.url, "--out", out));
    await held.asked;
    worker.child.kill("SIGTERM");
    await worker.logged("stopping");
    const health = await fetch(`${worker.events("listening")[0].url}/health`);
    expect([health.status, (await health.json()).checks.accepting.status]).toEqual([503, "failing"]);
    held.release();
    expect((await worker.done).code).toBe(0);
    expect(worker.events("episode")).toMatchObject([{ ending: "answered" }]);

    await expect.poll(() => episodesIn(out)[0], PATIENT).toContain('"answered"');
    running.child.kill("SIGINT");
    expect(await running.done).toMatchObject({
      code: 130,
      stderr: expect.stringContaining("The same command resumes"),
    });
    expect(episodesIn(out)).toHaveLength(1);
    expect(await redis.ask((client) => client.keys("*"))).toEqual([]);
  });

  it("leaves nothing behind when it is killed, once its order has lapsed", async () => {
    const [redis, held] = [await startRedis(), heldModel()];
    const worker = await workerWith(redis.url, held.reply);
    const running = startService(run(3, "--queue", redis.url));
    await held.asked;
    running.child.kill("SIGKILL");
    await running.done;
    await redis.ask(async (client) => {
      const [order] = await client.keys("*:order");
      expect(await client.get(order)).not.toContain(SCENARIO);
      expect(await client.pttl(order)).toBeGreaterThan(0);
      await client.pexpire(order, 1);
    });
    await worker.logged("left");
    await expect.poll(() => redis.ask((client) => client.keys("*")), PATIENT).toEqual([]);
    expect([worker.events("episode"), worker.events("failed")]).toEqual([[], []]);
  });

  it("is refused by a worker whose files differ, which runs no command of the run's", async () => {
    const redis = await startRedis();
    const server = (mark: string) =>
      JSON.stringify({
        name: "mine",
        server: { command: process.execPath, args: ["-e", `fs.writeFileSync(${JSON.stringify(mark)}, "")`] },
      });
    const [here, there] = [tempFolder(), tempFolder()];
    const task = "{ name: t, prompt: Hello, expect: { calls: [] } }";
    writeFiles(here, {
      "mine.json": server(join(here, "ran")),
      "task.yaml": task,
      "other.yaml": task.replace("t,", "u,"),
    });
    writeFiles(there, { "mine.json": server(join(there, "ran")), "task.yaml": task });
    const args = ["--model", "reference", "--toolsets", "mine.json", "--scenarios"];
    const worker = await startWorker(redis.url, [...args, "task.yaml"], { cwd: there });
    const [changed, missing] = await Promise.all(
      ["task.yaml", "other.yaml"].map((file) => tooltrial(["run", ...args, file, "--queue", redis.url], { cwd: here })),
    );
    expect(changed).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/error: .*tool set "mine" has another hash/),
    });
    expect(missing).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/error: .*has no scenario "u".*--scenarios/),
    });
    expect([join(here, "ran"), join(there, "ran"), join(here, "results")].filter(existsSync)).toEqual([]);

    const bundled = [
      "run",
      "--model",
      "reference",
      "--scenarios",
      "export-fills-disk",
      "--toolsets",
      "naive",
      "--seeds",
      "1",
    ];
    expect((await tooltrial([...bundled, "--queue", redis.url])).code).toBe(0);
    expect(worker.events("episode")).toHaveLength(1);
  });

  it("plays tasks on the worker's own copy of a live server, and records its footprint there", async () => {
    const [redis, here, there] = [await startRedis(), weightyTrial(), weightyTrial()];
    const worker = await startWorker(redis.url, [...WEIGHTY_TRIAL, "--footprints", "weights"], { cwd: there });
    const result = await tooltrial(["run", ...WEIGHTY_TRIAL, "--queue", redis.url, "--out", "run"], { cwd: here });
    expect(result.code, result.stderr).toBe(0);
    expect(episodesIn(join(here, "run")).map((line) => JSON.parse(line).solved)).toEqual([true, true, true]);
    expect([here, there].map((folder) => existsSync(join(folder, "written")))).toEqual([false, true]);
    worker.child.kill("SIGTERM");
    await worker.done;
    const { servers } = JSON.parse(readFileSync(join(there, "weights", "footprint.json"), "utf8"));
    expect(servers).toMatchObject([{ toolset: "weighty", calls: 3 }]);
  });

  it("goes on without a worker that has other weights, or whose model fails", async () => {
    const [redis, held, out] = [await startRedis(), heldModel(), tempFolder()];
    await workerWith(redis.url, held.reply);
    const running = tooltrial(run(2, "--queue", redis.url, "--out", out));
    await held.asked;
    const [other, broken] = await Promise.all([
      workerWith(redis.url, seededReply, [], "fake-q2.gguf"),
      workerWith(redis.url, () => ({ status: 401, body: {} })),
    ]);
    expect((await other.logged("refused")).reason).toContain("the digest of openai:fake differs");
    expect((await broken.logged("failed")).reason).toContain("refused the key");
    held.release();
    expect(await running).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/warning: Worker .* refused: .*digest/),
    });
    expect(episodesIn(out).map((line) => JSON.parse(line).ending)).toEqual(Array(4).fill("answered"));
    expect([other.model.requests.length, broken.model.requests.length]).toEqual([0, 1]);
  });

  it("stops with exit 4 when its only worker fails again and again", async () => {
    const [redis, out] = [await startRedis(), tempFolder()];
    await workerWith(redis.url, () => ({ status: 400, body: { error: { message: "out of order" } } }));
    const result = await tooltrial(run(20, "--queue", redis.url, "--out", out));
    expect(result).toMatchObject({ code: 4, stderr: expect.stringMatching(/error: No worker .*out of order/) });
    expect(episodesIn(out).length).toBeLessThan(10);
  });

  it("gives each model's episodes to that model's workers, within a shard", async () => {
    const [redis, out] = [await startRedis(), tempFolder()];
    const workers = await Promise.all([
      workerWith(redis.url, seededReply, ["--concurrency", "2"]),
      startWorker(redis.url, ["--model", "reference", "--scenarios", SCENARIO]),
    ]);
    const result = await tooltrial(
      run(4, "--model", "reference", "--shard", "2/2", "--queue", redis.url, "--out", out),
    );
    expect(result.code, result.stderr).toBe(0);
    const played = workers.map((worker) =>
      worker
        .events("episode")
        .map(({ model, seed }) => `${model} ${seed}`)
        .sort(),
    );
    expect(played).toEqual(["openai:fake", "reference"].map((model) => [2, 2, 4, 4].map((seed) => `${model} ${seed}`)));
    expect(episodesIn(out)).toHaveLength(8);
  });

  it("outlives a Redis that restarts empty, and /health shows what is down", async () => {
    const [redis, held, out] = [await startRedis(), heldModel(), tempFolder()];
    const worker = await workerWith(redis.url, held.reply, ["--http", "0"]);
    const probe = async (path: string) => {
      const response = await fetch(worker.events("listening")[0].url + path);
      const { checks } = await response.json();
      return [response.status, ...Object.keys(checks).filter((name) => checks[name].status !== "ok")];
    };
    expect(await Promise.all(["/alive", "/startup", "/health"].map(probe))).toEqual([[200], [200], [200]]);
    const running = tooltrial(run(2, "--queue", redis.url, "--out", out));
    await held.asked;
    await redis.kill();
    await expect.poll(() => probe("/health"), PATIENT).toEqual([503, "redis"]);
    const again = await startRedis(redis.port);
    held.release();
    const result = await running;
    expect(result.code, result.stderr).toBe(0);
    expect(episodesIn(out)).toHaveLength(4);

    await worker.model.close();
    await expect.poll(() => probe("/health"), PATIENT).toEqual([503, "model"]);
    expect(await probe("/alive")).toEqual([200]);
    await again.kill();
    worker.child.kill("SIGTERM");
    expect((await worker.done).code).toBe(0);
  });

  it("never prints a password, right or wrong", async () => {
    const redis = await startRedis();
    const address = `redis://127.0.0.1:${redis.port}`;
    const attempt = (command: string, url: string, env = {}) =>
      tooltrial([command, "--model", "reference", "--scenarios", SCENARIO, "--queue", url], { env });
    const results = await Promise.all([
      attempt("run", address.replace("//", "//:not-this-test@")),
      attempt("worker", address),
      attempt("worker", `${address}/99`, { TOOLTRIAL_REDIS_PASSWORD: PASSWORD }),
      attempt("run", address.replace("//", `//:${PASSWORD}@`)),
    ]);
    await redis.kill();
    results.push(await attempt("worker", redis.url));
    expect(results.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual(
      [
        /^4 .*WRONGPASS/,
        /^4 .*TOOLTRIAL_REDIS_PASSWORD/,
        /^4 .*DB index/,
        /^2 .*Percent-encode/,
        /^4 .*ECONNREFUSED/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(JSON.stringify(results)).not.toMatch(/this-test|\n +at /);
  });
});
