import {
  listPids,
  type ProcessStat,
  readMainThreadTraffic,
  readStat,
  readTraffic,
  readUniqueMemory,
  type Traffic,
} from "./proc.js";

/** One look at a process and its descendants. CPU time and traffic are totals since it started. */
export interface TreeSample {
  /** Those that still run. */
  pids: number[];
  cpuSeconds: number;
  traffic?: Traffic;
  uniqueMemory?: number;
}

interface Member extends ProcessStat {
  traffic?: Traffic;
}

/**
 * Returns a function that samples the tree under `root`. The kernel adds a child's totals to its parent's when the
 * parent waits for it, so children that live between two samples are counted too. A `holder` root is there only to
 * collect such totals, and its own use is left out.
 */
export function followTree(root: number, options: { holder: boolean }): () => TreeSample {
  // Parents come before their children, so a child that is reaped during a sample is never counted twice.
  const members = new Map<number, Member>();
  let known = new Set([root]);
  // Orphans take their totals out of the tree when they end, so the last ones seen are kept here.
  const departed = { cpuSeconds: 0, read: 0, written: 0 };
  const first = readStat(root);
  if (first !== undefined) members.set(root, first);

  function admitNewcomers(): void {
    const pids = listPids();
    const stats = pids.filter((pid) => !known.has(pid)).flatMap((pid) => readStat(pid) ?? []);
    const waiting = new Map(stats.map((stat) => [stat.pid, stat]));
    known = new Set(pids);
    const consider = (stat: ProcessStat | undefined): void => {
      if (stat === undefined || !waiting.delete(stat.pid)) return;
      consider(waiting.get(stat.parent));
      // An orphan has a new parent, but stays in the session.
      if (members.has(stat.parent) || stat.session === root) members.set(stat.pid, stat);
    };
    for (const stat of stats) consider(stat);
  }

  function refresh(): void {
    const before = new Set(members.keys());
    for (const [pid, last] of members) {
      const traffic = readTraffic(pid) ?? last.traffic;
      const stat = readStat(pid);
      if (stat?.startedAt === last.startedAt) {
        members.set(pid, { ...stat, traffic });
        continue;
      }
      members.delete(pid);
      if (before.has(last.parent)) continue;
      departed.cpuSeconds += last.ownCpuSeconds + last.reapedCpuSeconds;
      departed.read += last.traffic?.read ?? 0;
      departed.written += last.traffic?.written ?? 0;
    }
  }

  return () => {
    admitNewcomers();
    refresh();
    let { cpuSeconds, read, written } = departed;
    let hasTraffic = read + written > 0;
    let uniqueMemory: number | undefined;
    const pids: number[] = [];
    for (const { pid, ended, ownCpuSeconds, reapedCpuSeconds, traffic } of members.values()) {
      const isHolder = options.holder && pid === root;
      const own = isHolder ? readMainThreadTraffic(pid) : undefined;
      cpuSeconds += reapedCpuSeconds + (isHolder ? 0 : ownCpuSeconds);
      if (traffic !== undefined) {
        hasTraffic = true;
        read += Math.max(0, traffic.read - (own?.read ?? 0));
        written += Math.max(0, traffic.written - (own?.written ?? 0));
      }
      if (isHolder || ended) continue;
      pids.push(pid);
      const memory = readUniqueMemory(pid);
      if (memory !== undefined) uniqueMemory = (uniqueMemory ?? 0) + memory;
    }
    return { pids, cpuSeconds, traffic: hasTraffic ? { read, written } : undefined, uniqueMemory };
  };
}
