import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { tempFolder, writeFiles } from "../../support/cli.js";

interface Options {
  checkout: string;
  /** The values of expressions, such as `github.event_name`. */
  context: Record<string, string>;
  /** Folders by cache key, kept from job to job. */
  caches?: Map<string, string>;
  /** Set over the workflow's own. */
  env?: Record<string, string | undefined>;
  /** Stands in for a step's script. */
  replace?(step): string | undefined;
}

/** Runs a job's scripts, conditions and cache steps as GitHub would. Other actions are taken as done. */
export async function runJob(workflow, name: string, { checkout, caches = new Map(), replace, ...given }: Options) {
  const [home, temp] = [tempFolder(), tempFolder()];
  const job = workflow.jobs[name];
  const context = { "github.run_id": temp.slice(-6), "github.run_attempt": "1", ...given.context };
  const term = (text) => (text === "always()" ? "true" : (/^'(.*)'$/.exec(text)?.[1] ?? context[text] ?? ""));
  const fill = (text) =>
    String(text).replace(/\$\{\{ (.*?) }}/g, (_, inner) => inner.split(" || ").map(term).find(Boolean) ?? "");
  const filled = (values = {}) => Object.fromEntries(Object.entries(values).map(([key, text]) => [key, fill(text)]));
  const holds = (condition) =>
    condition.split(" && ").every((part) => {
      const [left, operator = "==", right = "'true'"] = part.split(" ");
      return (term(left) === term(right)) === (operator === "==");
    });
  const env = { PATH: process.env.PATH, HOME: home, ...filled(workflow.env), ...filled(job.env), ...given.env };
  for (const [key, value] of Object.entries(env)) context[`env.${key}`] = value;

  const result = { code: 0, log: "", saved: [] as string[] };
  for (const step of job.steps) {
    if ((result.code !== 0 && !step.if?.includes("always()")) || !holds(step.if ?? "always()")) continue;
    const { path = "", key = "", "restore-keys": prefix } = filled(step.with);
    if (step.uses?.startsWith("actions/cache/restore")) {
      const found = [...caches.keys()].findLast((each) => each === key || (prefix && each.startsWith(prefix)));
      if (found) cpSync(caches.get(found), path.replace("~", home), { recursive: true });
      context[`steps.${step.id}.outputs.cache-hit`] = String(found === key);
    } else if (step.uses?.startsWith("actions/cache/save")) {
      caches.set(key, path.replace("~", home));
      result.saved.push(step.name);
    } else if (step.run) {
      const files = writeFiles(tempFolder(), { output: "", path: "" });
      const runner = { RUNNER_TEMP: temp, GITHUB_OUTPUT: join(files, "output"), GITHUB_PATH: join(files, "path") };
      const cwd = join(checkout, workflow.defaults?.run["working-directory"] ?? ".");
      if (!existsSync(cwd)) throw new Error(`There is no folder ${cwd}.`);
      const done = await promisify(execFile)("bash", ["-e", "-c", replace?.(step) ?? step.run], {
        cwd,
        env: { ...env, ...runner, ...filled(step.env) },
      }).catch((error) => error);
      result.code ||= done.code ?? 0;
      result.log += done.stdout + done.stderr;
      for (const [, output, value] of readFileSync(runner.GITHUB_OUTPUT, "utf8").matchAll(/^(\w+)=(.*)$/gm)) {
        context[`steps.${step.id}.outputs.${output}`] = value;
      }
      env.PATH = readFileSync(runner.GITHUB_PATH, "utf8").replaceAll("\n", ":") + env.PATH;
    }
  }
  return result;
}
