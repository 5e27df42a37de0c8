import type { Usage } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { fraction, keyFor, mix } from "./random.js";
import { found, type Stage } from "./stage.js";
import type { WorldRecord } from "./types.js";

/** The methods in the usual exceptions' stacks. */
const USUAL: Usage[] = (
  [
    ["Address.check", "edit account", 300],
    ["Catalog.find", "browse", 9000],
    ["Search.render", "search", 4000],
  ] as const
).map(([method, flow, callsPerDay]) => ({ method, flow, callsPerDay, environment: "prod", evidence: false }));

/** With names filled in, counts varied by a tenth, and each environment as its id. */
export function usagesOf(stage: Stage): Usage[] {
  const key = keyFor(stage.key, "usages");
  const hasApp = stage.servers.some(({ spec }) => spec.role === "app");
  return [...stage.scenario.usages, ...(hasApp ? USUAL : [])].map((usage, index) => ({
    method: stage.fill(usage.method),
    flow: stage.fill(usage.flow),
    callsPerDay: Math.round(usage.callsPerDay * (0.9 + fraction(mix(key, index)) / 5)),
    environment: found(stage.environments.find(({ name }) => name === usage.environment)).id,
    evidence: usage.evidence,
  }));
}

/** By the flow's name. Without an environment, the calls of all are added up. */
export function listUsages(usages: Usage[], method: string, environment: string | undefined): WorldRecord[] {
  const wanted = usages.filter(
    (usage) => usage.method === method && (environment ?? usage.environment) === usage.environment,
  );
  return [...new Set(wanted.map(({ flow }) => flow))].sort().map((flow) => {
    const own = wanted.filter((usage) => usage.flow === flow);
    const proof = own.find(({ evidence }) => evidence);
    const record = { flow, calls_per_day: own.reduce((sum, usage) => sum + usage.callsPerDay, 0) };
    return marked(record, proof && usageId(usages.indexOf(proof)), "flow");
  });
}

export function usageId(index: number): string {
  return `usage-${index + 1}`;
}

export function usageTrails(usages: Usage[]): Trail[] {
  return usages
    .filter(({ evidence }) => evidence)
    .map(({ method, environment }) => ({ leads: [{ op: "methods.usages", arguments: { method, environment } }] }));
}
