import { sortedEntries } from "../base/lists.js";
import type { Checker, Path } from "./checker.js";
import type { WrittenQuestion } from "./format.js";
import { LIMITS, pastLimit } from "./limits.js";
import { ROLES } from "./roles.js";
import { MINUTE, parseSpan, SECOND } from "./times.js";
import type { JobSpec, ServerSpec } from "./types.js";

export function readServers(written: WrittenQuestion["servers"], check: Checker): ServerSpec[] {
  // Sorted, because the order of a map's keys is no part of a scenario's meaning.
  const groups = sortedEntries(written);
  const total = groups.reduce((sum, [, group]) => sum + (group.count ?? 1), 0);
  if (total > LIMITS.servers) check.refuse(["servers"], pastLimit(LIMITS.servers, "servers"));
  const servers = groups.flatMap(([key, group]) =>
    Array.from(
      { length: group.count ?? 1 },
      (_, index): ServerSpec => ({
        key: index === 0 ? key : `${key}.${index + 1}`,
        role: group.role,
        ...(group.name === undefined ? {} : { name: group.name }),
        environment: group.environment ?? "prod",
        dependsOn: [],
        metrics: { ...ROLES[group.role].metrics, ...group.metrics },
      }),
    ),
  );
  for (const [key, group] of groups) {
    if (/[.*{}]/.test(key)) check.report(["servers", key], `The key "${key}" may not hold ".", "*" or braces.`);
    if (group.name !== undefined && servers.filter(({ name }) => name === group.name).length > 1) {
      check.report(["servers", key, "name"], `More than one server is named "${group.name}". Give each its own name.`);
    }
    const named = group.depends_on?.flatMap((other, index) =>
      findServers(servers, `${other}.*`, ["servers", key, "depends_on", index], check),
    );
    for (const server of members(servers, key)) {
      const byRole = servers.filter(
        ({ role, environment }) => environment === server.environment && ROLES[server.role].calls.includes(role),
      );
      server.dependsOn = [...new Set(named ?? byRole)].filter((other) => other !== server).map((other) => other.key);
    }
  }
  return servers;
}

function members(servers: ServerSpec[], group: string): ServerSpec[] {
  return servers.filter(({ key }) => key === group || key.startsWith(`${group}.`));
}

export function findServer(servers: ServerSpec[], key: string, path: Path, check: Checker): ServerSpec | undefined {
  const keys = servers.map((server) => server.key);
  check.known(path, "server", key, keys, keys.length === 0 ? " Add it under servers." : "");
  return servers.find((server) => server.key === key);
}

/** Like `findServer`, and `KEY.*` is every server of that key. */
export function findServers(servers: ServerSpec[], key: string, path: Path, check: Checker): ServerSpec[] {
  const all = key.endsWith(".*");
  const first = findServer(servers, all ? key.slice(0, -2) : key, path, check);
  if (first === undefined) return [];
  return all ? members(servers, first.key) : [first];
}

export function readJobs(written: WrittenQuestion["jobs"], servers: ServerSpec[], check: Checker): JobSpec[] {
  const jobs = sortedEntries(written);
  if (jobs.length > LIMITS.jobs) check.refuse(["jobs"], pastLimit(LIMITS.jobs, "jobs"));
  return jobs.map(([name, job]) => {
    findServer(servers, job.on, ["jobs", name, "on"], check);
    const every = parseSpan(job.every) ?? SECOND;
    return { name, on: job.on, every, takes: parseSpan(job.takes ?? "") ?? Math.min(every / 10, 2 * MINUTE) };
  });
}

export function knownMetric(server: ServerSpec, metric: string, path: Path, check: Checker): void {
  const advice = ` To add it, give the server "metrics: { ${metric}: NORMAL_LEVEL }".`;
  check.known(path, "metric", metric, Object.keys(server.metrics), advice);
}
