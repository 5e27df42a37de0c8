import { isRecord } from "../../scenario/world/evidence.js";
import type { OperationArguments, World, WorldRecord } from "../../scenario/world/types.js";

/** Something that a server said. */
export interface Remark {
  server: string;
  text: string;
  count: number;
  time: number;
}

/** What the trivial agents may see. They read the world itself, so no tool set holds them back. */
export interface Clues {
  options: World["closing"]["options"];
  /** The alert's title and rule, or a question's prompt. */
  alert: string;
  /** Equal for alerts that differ only in names. */
  alertKind: string;
  alerting?: string;
  /** The servers that the alerting one calls, in the order of their roles. */
  dependencies: string[];
  /** Error lines and exceptions, from an hour before the alert. */
  errors: Remark[];
  deploys: Remark[];
}

const HOUR = 3_600_000;
const DEPLOY = /deploy|release|rollout/i;

export function gatherClues(world: World): Clues {
  const ask = (op: string, args: OperationArguments = {}): WorldRecord[] => {
    const result = world.query(op, args);
    return "value" in result ? [result.value].flat().filter(isRecord) : [];
  };
  const [incident] = ask("incidents.list").flatMap(({ id }) => ask("incidents.get", { id: String(id) }));
  const [rule] = incident ? ask("alert_rules.get", { id: String(incident.rule_id) }) : [];
  const servers = ask("servers.list");
  const alerting = servers.find(({ id }) => id === incident?.server_id);
  const called = alerting ? ask("servers.get", { id: String(alerting.id) }).flatMap((server) => server.depends_on) : [];
  const dependencies = servers
    .filter(({ id }) => called.includes(id))
    .sort((a, b) => String(a.role).localeCompare(String(b.role), "en"))
    .map(({ id }) => String(id));
  const alert = incident ? `${incident.title} ${rule?.metric} ${rule?.condition}` : world.prompt;
  const start = new Date(Number(incident?.opened_at ?? world.now) - HOUR);

  const errors: Remark[] = [];
  const deploys: Remark[] = [];
  for (const server of servers.map(({ id }) => String(id))) {
    const remark = (text: unknown, count: unknown, time: unknown): Remark => ({
      server,
      text: String(text),
      count: Number(count),
      time: Number(time),
    });
    for (const row of ask("logs.summary", { server, start, level: "error" })) {
      errors.push(remark(row.example, row.count, row.last_at));
    }
    for (const row of ask("exceptions.list", { server, start })) {
      errors.push(remark(`${row.type} ${row.message}`, row.count, row.last_seen));
    }
    for (const row of ask("logs.summary", { server, start: world.earliest })) {
      if (DEPLOY.test(`${row.source} ${row.example}`)) deploys.push(remark(row.example, row.count, row.last_at));
    }
  }
  const alertKind = `${alerting?.role} ${alert.replaceAll(String(alerting?.name), "").replace(/\d+/g, "")}`;
  return {
    options: world.closing.options,
    alert,
    alertKind,
    alerting: alerting && String(alerting.id),
    dependencies,
    errors,
    deploys,
  };
}
