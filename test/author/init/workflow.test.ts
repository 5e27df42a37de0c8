import { execFile, execFileSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { GATE_MODEL } from "../../../src/author/init/workflow.js";
import { MAIN, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeModel } from "../../tools/mcp/support.js";
import { literalReader, server, TOOLS, yamlIn } from "./support.js";

/** A repository after `init`, whose workflow steps run in bash as they would on GitHub. */
async function repository(subfolder: string, flags: string[], workflowFile: string) {
  const root = tempFolder();
  const cwd = writeFiles(join(root, subfolder), {
    "package.json": "{}",
    "node_modules/.bin/tooltrial": `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`,
  });
  chmodSync(join(cwd, "node_modules/.bin/tooltrial"), 0o755);
  const git = (...args: string[]) =>
    execFileSync(
      "git",
      ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", ...args],
      { cwd: root, encoding: "utf8" },
    ).trim();
  const commit = () => {
    git("add", ".");
    git("commit", "-qm", "next");
    return git("rev-parse", "HEAD");
  };
  git("init", "-q");
  const before = commit();
  const mine = server();
  const secrets = { API_KEY: "key-12345" };
  await tooltrial(["init", "--name", "ops", "--env", "API_KEY", ...flags, "node", ...mine.server.args], {
    cwd,
    env: secrets,
  });
  const workflow = yamlIn(root, `.github/workflows/${workflowFile}`);

  async function step(name: string, base: string, model = "") {
    const { run, env = {} } = [...workflow.jobs.tokens.steps, ...workflow.jobs.behaviour.steps].find((one) =>
      one.name?.includes(name),
    );
    const scratch = writeFiles(tempFolder(), { output: "", summary: "" });
    const given = Object.entries<string>(env).map(([key, value]) => [
      key,
      secrets[/secrets\.(\w+)/.exec(value)?.[1] as "API_KEY"],
    ]);
    const {
      code = 0,
      stdout,
      stderr,
    } = await promisify(execFile)("bash", ["-e", "-c", run.replace(`--model ${GATE_MODEL}`, model)], {
      cwd: join(root, workflow.defaults?.run["working-directory"] ?? "."),
      env: {
        ...Object.fromEntries(given),
        PATH: process.env.PATH,
        HOME: scratch,
        npm_config_offline: "true",
        npm_config_update_notifier: "false",
        BASE: base,
        GITHUB_OUTPUT: join(scratch, "output"),
        GITHUB_STEP_SUMMARY: join(scratch, "summary"),
      },
    }).catch((error) => error);
    const [output, summary] = ["output", "summary"].map((file) => readFileSync(join(scratch, file), "utf8"));
    return { code, stdout, stderr, output, summary };
  }

  const change = async (tools: object[]) => {
    mine.rewrite({ tools });
    await tooltrial(["snapshot", "tooltrial/toolset.yaml"], { cwd, env: secrets });
  };
  return { step, change, mine, before, base: commit() };
}

const [owner, list, restart] = TOOLS as (object & { description: string })[];

describe.skipIf(process.platform === "win32")("the workflow", () => {
  test("fails a stale snapshot and grown definitions", async () => {
    const { step, change, mine, base } = await repository(".", [], "tooltrial.yml");
    const wordy = [{ ...owner, description: `${owner.description} ${"More words. ".repeat(30)}` }, list, restart];
    mine.rewrite({ tools: wordy });
    expect(await step("snapshot matches", base)).toMatchObject({ code: 1, stdout: expect.stringContaining("stale") });
    await change(wordy);
    expect(await step("snapshot matches", base)).toMatchObject({ code: 0 });
    expect(await step("not grown", base)).toMatchObject({ code: 1, summary: expect.stringContaining("owner") });
  });

  test("fails swapped descriptions, and passes a harmless rewording", async () => {
    const { step, change, base } = await repository(".", [], "tooltrial.yml");
    const model = (await fakeModel(literalReader)).flags.join(" ");
    await change([owner, { ...list, description: restart.description }, { ...restart, description: list.description }]);
    expect(await step("no worse", base, model)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("list-services"),
    });

    await change([{ ...owner, description: `${owner.description} Fast.` }, list, restart]);
    expect(await step("no worse", base, `${model} --margin 0.3`)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/pass/i),
    });
  });

  test("works from a subfolder and with a space in a path, and compares nothing in its own pull request", async () => {
    const { step, before, base } = await repository("packages/ops", ["--dir", "tool checks"], "tooltrial-ops.yml");
    expect(await step("Look for", before)).toMatchObject({
      code: 0,
      output: "",
      stdout: expect.stringContaining("nothing was compared"),
    });
    expect(await step("Look for", base)).toMatchObject({ code: 0, output: "found=true\n" });
    expect(await step("not grown", base)).toMatchObject({ code: 0 });
  });
});
