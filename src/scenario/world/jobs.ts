import { RUNS_KEPT } from "../limits.js";
import { formatSpan, SECOND } from "../times.js";
import type { JobEvent } from "../types.js";
import { marked, type Trail } from "./evidence.js";
import { fraction, mix } from "./random.js";
import type { Job, Placed, Stage } from "./stage.js";
import { EARLIEST, NOW } from "./time.js";
import type { WorldRecord } from "./types.js";

const USUAL_OUTPUT = "done, {{100..999}} items";

function eventsOf(stage: Stage, job: Job): Placed<JobEvent>[] {
  return stage.events
    .filter((event) => event.kind === "job")
    .filter((event) => event.job === job.name)
    .sort((a, b) => a.start - b.start);
}

/** Newest first. The schedule is in step with the job's first event, so that a run starts right at it. */
function latestRuns(stage: Stage, job: Job, limit: number): WorldRecord[] {
  const events = eventsOf(stage, job);
  const { every } = job.spec;
  const anchor = events[0]?.start ?? NOW - Math.floor((fraction(job.key) * every) / SECOND) * SECOND;
  const runs: WorldRecord[] = [];
  let gap: Placed<JobEvent> | undefined;
  for (let index = Math.floor((NOW - anchor) / every); runs.length < limit; index--) {
    const time = anchor + index * every;
    if (time < EARLIEST) break;
    const event = events.findLast(({ start, lasts }) => start <= time && (lasts === undefined || time < start + lasts));
    if (event?.status === "absent") {
      gap = event;
      index = Math.ceil((event.start - anchor) / every);
      continue;
    }
    const key = mix(job.key, index);
    const takes = (event?.takes ?? job.spec.takes) * (0.9 + fraction(key) / 5);
    const running = event?.status === "running" || time + takes > NOW;
    const status = running ? "running" : (event?.status ?? "ok");
    const output = stage.text(event?.output ?? (status === "ok" ? USUAL_OUTPUT : ""), job.server).render(key, time);
    const run = {
      started_at: new Date(time),
      seconds: Math.round((running ? NOW - time : takes) / SECOND),
      status,
      output,
    };
    // Runs that never were leave no record, so the last one before the gap is the proof.
    if (gap?.evidence) runs.push(marked(run, gap.id, "started_at"));
    else runs.push(event?.evidence ? marked(run, event.id, provingField(event, status)) : run);
    gap = undefined;
  }
  return runs;
}

/** A run that has only just begun does not yet show that it will fail or be slow. */
function provingField(event: JobEvent, status: string): string | false {
  if (event.output !== undefined) return "output";
  if (status !== event.status) return false;
  return status === "ok" ? "seconds" : "status";
}

function heading({ id, name, server, spec }: Job): WorldRecord {
  return { id, name, server_id: server.id, schedule: `every ${formatSpan(spec.every)}` };
}

export function jobRow(stage: Stage, job: Job): WorldRecord {
  return { ...heading(job), last_run: latestRuns(stage, job, 1)[0] ?? null };
}

export function jobDetails(stage: Stage, job: Job): WorldRecord {
  return { ...heading(job), runs: latestRuns(stage, job, RUNS_KEPT) };
}

export function jobTrails(stage: Stage): Trail[] {
  return stage.jobs
    .filter((job) => eventsOf(stage, job).some(({ evidence }) => evidence))
    .map(({ id, server }) => ({
      leads: [
        { op: "jobs.get", arguments: { id } },
        { op: "jobs.list", arguments: { server: server.id } },
      ],
    }));
}
