import { sortedEntries } from "../base/lists.js";
import type { Option } from "./types.js";

/** Five look-alikes each. The closing question offers the whole group of the true cause. */
const GROUPS: Record<string, string>[] = [
  {
    disk_full: "the disk has no space left",
    out_of_inodes: "the file system ran out of inodes",
    failing_drive: "a drive is failing with I/O errors",
    id_overflow: "an integer id column is out of range",
    planned_maintenance: "nothing is broken: planned maintenance",
  },
  {
    missing_index: "queries scan a whole table for lack of an index",
    lock_wait: "queries are blocked waiting for a lock",
    backup_load: "a backup is loading the database",
    cpu_steal: "another virtual machine steals the CPU",
    alert_threshold: "nothing is broken: the alert threshold was lowered",
  },
  {
    out_of_memory: "the process runs out of memory",
    too_many_open_files: "the process has too many open files",
    pool_exhausted: "the database connection pool is exhausted",
    code_bug: "a bug in new code throws an exception",
    wrong_config: "production is configured with a staging address",
  },
  {
    certificate_expired: "a TLS certificate has expired",
    dns_failure: "DNS lookups fail",
    firewall_block: "a firewall rule blocks a port",
    clock_drift: "the server's clock has drifted",
    wrong_password: "a service logs in with a wrong password",
  },
  {
    poison_message: "one message that cannot be parsed blocks the queue",
    rate_limited: "a vendor's rate limit rejects requests",
    job_overlap: "runs of a job overlap",
    job_not_scheduled: "a job is no longer scheduled",
    monitoring_fault: "nothing is broken: the monitoring agent reports stale data",
  },
];

export const CAUSES: string[] = GROUPS.flatMap(Object.keys);

export function toOptions(labels: Record<string, string>): Option[] {
  return sortedEntries(labels).map(([id, label]) => ({ id, label }));
}

export function lookAlikes(cause: string): Option[] | undefined {
  const group = GROUPS.find((labels) => Object.hasOwn(labels, cause));
  return group && toOptions(group);
}
