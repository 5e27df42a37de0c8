import type { Probe } from "../episode/probe/record.js";
import type { Episode } from "../episode/score/episode.js";
import type { DownloadWatcher } from "../model/types.js";

/** Later versions may add types, so ignore those that you do not know. */
export type TrialEvent =
  | { type: "warning"; message: string }
  /** In bytes. */
  | { type: "download"; model: string; completed: number; total: number }
  | { type: "start"; folder: string }
  | { type: "episode"; episode: Episode; done: number; total: number }
  | { type: "probe"; probe: Probe; done: number; total: number }
  /** From a gate, with the episodes that each side has solved so far. */
  | { type: "pair"; pairs: number; base: number; head: number };

export interface Observed {
  signal?: AbortSignal;
  onEvent?(event: TrialEvent): void;
  /** The same as the `warning` events. */
  warn?(text: string): void;
}

export const OBSERVED = { signal: true, onEvent: true, warn: true } as const;

interface Hooks {
  signal?: AbortSignal;
  warn(text: string): void;
  start(folder: string): void;
  download?: DownloadWatcher;
}

export function hooksOf({ signal, onEvent, warn }: Observed): Hooks {
  return {
    signal,
    warn(message) {
      warn?.(message);
      onEvent?.({ type: "warning", message });
    },
    start: (folder) => onEvent?.({ type: "start", folder }),
    download: onEvent && {
      signal,
      progress: (model, completed, total) => onEvent({ type: "download", model, completed, total }),
    },
  };
}
