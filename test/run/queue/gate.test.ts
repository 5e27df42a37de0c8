import { describe, expect, it } from "vitest";
import { OWNER, PORT, project, server } from "../../compare/gate/support.js";
import { HAS_REDIS, startRedis, startWorker } from "./support.js";

describe.runIf(HAS_REDIS)("a gate on a queue", () => {
  it("gives a local gate's result, with a base from git and a renamed tool, and refuses workers with other tools", async () => {
    const redis = await startRedis();
    const here = await project({ "base.json": { name: "office", server: server(), snapshot: "office.snapshot.json" } });
    await here.run(["snapshot", "base.json"]);
    here.commit();
    here.write({ "tools.json": [{ ...OWNER, name: "owner_of" }, PORT] });
    const sides = "--base git:HEAD:base.json --head base.json --accept-uncovered --concurrency 4";
    const local = await here.gate(sides);
    expect(local.result.verdict, local.stderr).toBe("pass");

    const toolsets = ["--toolsets", "git:HEAD:base.json", "base.json", "--concurrency", "4"];
    await startWorker(redis.url, toolsets, { cwd: here.cwd, env: here.env });
    const queued = await here.gate(`${sides} --queue ${redis.url}`, { TOOLTRIAL_BASE_URL: "" });
    expect(queued.result, queued.stderr).toEqual(local.result);

    const elsewhere = await project({
      "base.json": JSON.parse(here.read("base.json")),
      "office.snapshot.json": JSON.parse(here.read("office.snapshot.json")),
    });
    elsewhere.commit();
    elsewhere.write({
      "tools.json": [
        { ...OWNER, name: "owner_of" },
        { ...PORT, description: "Gives a port." },
      ],
    });
    const refused = await elsewhere.gate(`${sides} --queue ${redis.url}`);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining("The workers offer other tools")]);
  });
});
