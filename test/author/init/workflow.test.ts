import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { declaredPackage } from "../../../src/author/init/own-package.js";
import { serverSteps } from "../../../src/author/init/toolchains.js";
import { byDescription, TASKS, TOOLS } from "../../compare/probe/support.js";
import { MAIN, tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { fakeProbeServer } from "../../support/fake-prober.js";
import { needs } from "../../support/needs.js";
import { runJob } from "./runner.js";
import { server, yamlIn } from "./support.js";

const THIS_BUILD = `printf '#!/bin/sh\\nexec node "%s" "$@"\\n' '${MAIN}' > "$RUNNER_TEMP/tooltrial"
chmod +x "$RUNNER_TEMP/tooltrial" && echo "$RUNNER_TEMP" >> "$GITHUB_PATH"`;
const withoutInstall = ({ name }) => (name === "Install tooltrial" ? THIS_BUILD : undefined);

/** A repository after `init`, with real tasks unless `placeholders` keeps those that it wrote. */
async function repository({ subfolder = ".", dir = "tooltrial", placeholders = false } = {}) {
  const root = tempFolder();
  const cwd = writeFiles(join(root, subfolder), { "README.md": "" });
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
  git("init", "-qb", "trunk");
  const before = commit();
  const mine = server({ tools: TOOLS });
  const secrets = { API_KEY: "key-12345" };
  const flags = ["--name", "ops", "--env", "API_KEY", "--dir", dir];
  await tooltrial(["init", ...flags, "node", ...mine.server.args], { cwd, env: secrets });
  if (!placeholders) writeFiles(cwd, { [`${dir}/tasks.yaml`]: JSON.stringify(TASKS) });
  const base = commit();

  const workflow = yamlIn(root, ".github/workflows/tooltrial-ops.yml");
  const model = await fakeProbeServer(byDescription);
  onTestFinished(() => model.close());
  const caches = new Map();
  const job = (name: string, context = {}, more = {}) =>
    runJob(workflow, name, {
      checkout: root,
      caches,
      context: { "github.event_name": "pull_request", "github.event.pull_request.base.sha": base, ...context },
      env: { TOOLTRIAL_MODEL: "openai:fake", TOOLTRIAL_BASE_URL: model.url },
      replace: withoutInstall,
      ...more,
    });
  const describePort = (description: string) =>
    mine.rewrite({ tools: TOOLS.map((tool) => (tool.name === "get_port" ? { ...tool, description } : tool)) });
  const renew = () => tooltrial(["snapshot"], { cwd, env: secrets });
  return { cwd, workflow, job, describePort, renew, mine, model, before };
}

const OWN_BRANCH = { "secrets.API_KEY": "key-12345", "github.secret_source": "Actions" };

describe.skipIf(process.platform === "win32")("the workflow", () => {
  test("fills the caches on a push, then gates from the snapshots alone and saves after a failure", async () => {
    const { workflow, job, describePort, renew, mine, model } = await repository();
    expect(workflow.on.push.branches).toContain("trunk");
    expect(await job("gate", { "github.event_name": "push" })).toMatchObject({
      code: 0,
      saved: ["Save the responses"],
    });
    const oneSide = model.usage.passes;

    describePort("Gives a port.");
    await renew();
    mine.rewrite({ exit: 1 });
    expect(await job("gate")).toMatchObject({ code: 0, log: expect.stringContaining("within the margin") });
    expect(model.usage.passes).toBe(2 * oneSide);

    describePort("Gives a number.");
    await renew();
    const failed = { code: 1, log: expect.stringContaining("edit to get_port"), saved: ["Save the responses"] };
    expect(await job("gate")).toMatchObject(failed);
  }, 120_000);

  test("never passes a change on placeholders, and takes a growth that tooltrial.yaml accepts", async () => {
    const { cwd, job, describePort, renew } = await repository({ placeholders: true });
    describePort("More words. ".repeat(30));
    await renew();
    expect(await job("gate")).toMatchObject({ code: 1, log: expect.stringContaining("accept-tokens") });
    const settings = readFileSync(join(cwd, "tooltrial.yaml"), "utf8").replace("# accept-tokens", "accept-tokens");
    writeFiles(cwd, { "tooltrial.yaml": settings });
    expect(await job("gate")).toMatchObject({ code: 3, log: expect.stringContaining("placeholder") });
  }, 120_000);

  test("fails a stale snapshot, and excuses only a fork whose server does not start", async () => {
    const { job, describePort, mine } = await repository();
    const fork = { "github.secret_source": "None" };
    expect((await job("snapshot", fork)).code).toBe(0);
    describePort("Gives a number.");
    expect(await job("snapshot", fork)).toMatchObject({ code: 1, log: expect.stringContaining("stale") });
    mine.rewrite({ exit: 1 });
    expect(await job("snapshot", fork)).toMatchObject({ code: 0, log: expect.stringContaining("::warning::") });
    expect((await job("snapshot", OWN_BRANCH)).code).toBe(4);
  }, 120_000);

  test("works from a subfolder and with a space in a path, and compares nothing in its own pull request", async () => {
    const { job, before } = await repository({ subfolder: "packages/ops", dir: "tool checks" });
    const against = (sha) => job("gate", { "github.event.pull_request.base.sha": sha });
    expect(await against(before)).toMatchObject({ code: 0, log: expect.stringContaining("nothing was compared") });
    expect((await against("0".repeat(40))).code).not.toBe(0);
    expect(await job("gate")).toMatchObject({ code: 0, log: expect.stringContaining("identical") });
  }, 120_000);

  test.runIf(needs("the npm registry (set TEST_INSTALL=1)", process.env.TEST_INSTALL))(
    "installs the archive that init wrote",
    async () => {
      const { job } = await repository();
      const checked = await job("snapshot", OWN_BRANCH, { replace: undefined, env: process.env });
      expect(checked).toMatchObject({ code: 0, log: expect.stringContaining("is current") });
    },
    400_000,
  );
});

test.each([
  ["file:vendor/t.tgz", "./vendor/t.tgz"],
  ["github:owner/tooltrial#v1", "github:owner/tooltrial#v1"],
  ["^0.1.0", undefined],
  ["file:../tooltrial", undefined],
  ["git+https://user:key@example.com/t.git", undefined],
])("a project that depends on %s installs %s, and never a package by name", (tooltrial, source) => {
  const files = { "package.json": JSON.stringify({ devDependencies: { tooltrial } }), "vendor/t.tgz": "" };
  const root = writeFiles(tempFolder(), files);
  expect(declaredPackage(root, root)).toBe(source);
});

test.each([
  ["node", ["package.json", "package-lock.json"], /^npm ci npm run build --if-present$/],
  ["node", ["package.json", "pnpm-lock.yaml"], /pnpm install --frozen-lockfile$/],
  ["uv", ["pyproject.toml", "uv.lock", "package.json"], /^astral-sh\/setup-uv\S+ uv sync --locked/],
  ["python3", ["requirements.txt"], /^actions\/setup-python.*pip install -r requirements.txt\n/s],
  ["env/bin/ops", ["pyproject.toml"], /python -m venv env\nenv\/bin\/pip install -e \./],
  ["go", ["go.mod"], /^actions\/setup-go\S+ go build \.\/\.\.\.$/],
  ["bin/ops", ["go.mod", "cmd/a/main.go", "cmd/ops/main.go"], /go build -o bin\/ops \.\/cmd\/ops$/],
  ["ruby", ["Gemfile"], undefined],
  ["docker", ["go.mod"], undefined],
])("%s beside %j is set up by %s", (command, files, pattern) => {
  const root = writeFiles(tempFolder(), Object.fromEntries(files.map((file) => [file, "[project]"])));
  const steps = serverSteps({ command, cwd: root }, root, root);
  expect(steps?.map(({ uses, run }) => uses ?? run).join(" ")).toEqual(pattern && expect.stringMatching(pattern));
});
