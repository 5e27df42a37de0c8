import { describe, expect, test } from "vitest";
import { CAUSES } from "../../src/scenario/causes.js";
import { ROLES } from "../../src/scenario/roles.js";
import { buildWorld } from "../../src/scenario/world/build.js";
import { EVIDENCE } from "../../src/scenario/world/types.js";
import { ask, incidents, questions, scenarioFrom, seeds, withEvents } from "./support.js";

/** What a record must say to tell its cause from the four look-alikes. A metric's point reads `NAME=VALUE`. */
const PROOFS = {
  disk_full: /\b0 bytes free|disk.used_percent=100/,
  out_of_inodes: /\b0 free inodes|disk.inodes_percent=100/,
  failing_drive: /I\/O error|Input\/output error/,
  id_overflow: /out of range for column "id"/,
  planned_maintenance: /planned maintenance/,
  missing_index: /no index/,
  lock_wait: /waiting for lock/,
  backup_load: /backup.* reads \d+ MB\/s/,
  cpu_steal: /cpu.steal_percent=[56]\d/,
  alert_threshold: /threshold lowered/,
  out_of_memory: /out of memory|memory.used_percent=99/i,
  too_many_open_files: /too many open files/i,
  pool_exhausted: /pool exhausted/,
  code_bug: /of undefined|division by zero/,
  wrong_config: /production .*staging/,
  certificate_expired: /certificate.* has expired/,
  dns_failure: /DNS lookup failed|could not be resolved/,
  firewall_block: /firewall rule added|UFW BLOCK/,
  clock_drift: /ahead of the local clock|clock is drifting|clock.offset_seconds=(29|3\d)\d/,
  wrong_password: /wrong password for user/,
  poison_message: /cannot parse message.*put back/,
  rate_limited: /rate limit exceeded/,
  job_overlap: /has not finished, starting anyway/,
  job_not_scheduled: /disabled .*timer/,
  monitoring_fault: /monitoring agent.* stale/,
};

const HOUR = 3_600_000;

/** Every kind of record on every server, from ten hours before now. */
function recordsOf(world) {
  const start = new Date(world.now - 10 * HOUR);
  const read = (record, text) => ({ text, marked: record[EVIDENCE] && String(record[record[EVIDENCE].field]) });
  return ask(world, "servers.list").flatMap(({ id: server }) => [
    ...ask(world, "logs.summary", { server, start }).map((row) => ({ ...read(row, row.example), since: row.first_at })),
    ...ask(world, "exceptions.list", { server, start }).map((row) => read(row, row.message)),
    ...ask(world, "jobs.list", { server })
      .flatMap(({ id }) => ask(world, "jobs.get", { id }).runs)
      .map((run) => read(run, run.output)),
    ...ask(world, "metrics.list", { server }).flatMap((metric) =>
      ask(world, "metrics.query", { server, metric, start }).map((point) => ({
        ...read(point, `${metric}=${point.value}`),
        metric,
      })),
    ),
  ]);
}

test("every cause has its proof", () => expect(Object.keys(PROOFS).sort()).toEqual(CAUSES.toSorted()));

describe.each(incidents)("$name", (scenario) => {
  const { cause, options, timeline, alert, culprit, servers } = scenario;

  test("marks only records that prove its cause, and shows none that prove a look-alike", () => {
    for (const world of seeds(2).map((seed) => buildWorld(scenario, seed))) {
      const records = recordsOf(world);
      const marked = records.filter(({ marked }) => marked !== undefined);
      expect(marked.length).toBeGreaterThan(0);
      const shown = marked.map(({ marked, metric }) => (metric ? `${metric}=${marked}` : marked));
      expect(shown.filter((text) => !PROOFS[cause].test(text))).toEqual([]);
      // A hard incident's red herring may say anything, as it began days before.
      const recent = records.filter(({ since }) => !since || world.now - since < 9.9 * HOUR);
      for (const { id } of options.filter(({ id }) => id !== cause)) {
        expect(recent.filter(({ text }) => PROOFS[id].test(text))).toEqual([]);
      }
    }
  });

  test("has its evidence in the alerting service's log, or a running line there that says where to look", () => {
    const [[service]] = ROLES[servers.find(({ key }) => key === alert.on).role].noise;
    const lines = timeline.filter(({ kind, on, source }) => kind === "log" && on === alert.on && source === service);
    const places = timeline
      .filter(({ evidence }) => evidence)
      .map(({ kind, source }) => {
        if (culprit !== alert.on) return `{{server.${culprit}}}`;
        return { log: `the ${source} log`, shape: "metrics", job: "the jobs", exception: "the exceptions" }[kind];
      });
    const leadsOn = ({ message, every }) => every && places.some((place) => message.includes(place));
    expect(lines.some((line) => line.evidence || leadsOn(line))).toBe(true);
  });
});

describe("evidence that a healthy world shows too", () => {
  const warningsOn = (event) => scenarioFrom(withEvents(event)).warnings ?? [];

  test.each([
    ["{ at: -3h, job: export, status: absent, evidence: true }", "a healthy run"],
    ["{ at: -3h, job: export, evidence: true }", "a healthy run"],
    ["{ at: -1h, on: db, metric: cpu.percent, to: 31, evidence: true }", "the normal level of cpu.percent"],
  ])("is warned of: %s", (event, record) => {
    expect(warningsOn(event)).toEqual([expect.stringContaining(`This marks ${record}`)]);
  });

  test("is in no bundled scenario, nor in a slow or failed run", () => {
    expect([...incidents, ...questions].flatMap(({ warnings = [] }) => warnings)).toEqual([]);
    expect(warningsOn("{ at: -3h, job: export, takes: 50m, evidence: true }")).toEqual([]);
    expect(warningsOn("{ at: -3h, job: export, status: failed, evidence: true }")).toEqual([]);
  });
});
