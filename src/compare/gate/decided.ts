import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { episodesFile } from "../../run/read.js";

const markIn = (folder: string): string => join(folder, "decided");

/** Notes that the gate of this folder has passed or failed, and so has nothing left to resume. */
export function markDecided(folder: string): void {
  writeFileSync(markIn(folder), "");
}

/** Sets a decided gate's episodes aside, so that the next gate plays its own. */
export function setAsideDecided(folder: string): void {
  if (!existsSync(markIn(folder))) return;
  if (existsSync(episodesFile(folder))) renameSync(episodesFile(folder), join(folder, "episodes.previous.jsonl"));
  rmSync(markIn(folder));
}
