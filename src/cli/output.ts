import { formatDuration } from "../base/duration.js";
import { forLog, forTerminal } from "../base/escape.js";
import type { Episode } from "../episode/score/episode.js";

const CLEAR_LINE = "\r\u001b[K";
const BAR_WIDTH = 24;
const LOG_EVERY_MS = 5000;

/** Results. The caller escapes what came from outside, since only it knows the format. */
export function print(text: string): void {
  process.stdout.write(forLog(text.endsWith("\n") ? text : `${text}\n`));
}

export function inform(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ""}${forLog(forTerminal(text))}\n`);
}

export function warn(text: string): void {
  inform(`warning: ${text}`);
}

export function useColour(): boolean {
  return process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

let interruption: AbortController | undefined;

/** Aborts on Ctrl-C or SIGTERM, so that work can stop in order. A second one exits at once. */
export function interruptSignal(): AbortSignal {
  if (interruption) return interruption.signal;
  const controller = new AbortController();
  const stop = (): void => (controller.signal.aborted ? process.exit(130) : controller.abort());
  process.on("SIGINT", stop).on("SIGTERM", stop);
  interruption = controller;
  return controller.signal;
}

/** A bar on a terminal, and elsewhere a line every few seconds. */
export function progressReporter(unit = "episodes"): (done: number, total: number, episode?: Episode) => void {
  let start: { time: number; done: number } | undefined;
  let lastShown = 0;
  return (done, total, episode) => {
    const now = performance.now();
    start ??= { time: now, done };
    // Episodes from the response cache take no time, and say nothing about those to come.
    if (episode && episode.timing.cacheHits >= episode.steps && episode.steps > 0) start = { time: now, done };
    if (episode?.ending === "error")
      warn(`${episode.scenario}, seed ${episode.seed}, ${episode.toolset}: ${episode.error}`);

    const { isTTY } = process.stderr;
    if (done < total && lastShown > 0 && now - lastShown < (isTTY ? 100 : LOG_EVERY_MS)) return;
    lastShown = now;
    const left =
      done > start.done && done < total ? ((now - start.time) / (done - start.done)) * (total - done) : undefined;
    const line = `${done}/${total} ${unit}${left === undefined ? "" : `, about ${formatDuration(left)} left`}`;
    const bar = "█".repeat(Math.floor((BAR_WIDTH * done) / Math.max(total, 1))).padEnd(BAR_WIDTH, "░");
    process.stderr.write(isTTY ? `${CLEAR_LINE}${bar} ${line}${done === total ? "\n" : ""}` : `${line}\n`);
  };
}
