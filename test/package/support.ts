import { execFileSync } from "node:child_process";

/** What an install may take, without the optional packages. */
export const MAX_MEGABYTES = 35;

/** On the disk, where a small file takes a whole block. */
export function megabytesOf(...paths: string[]) {
  const lines = execFileSync("du", ["-skc", ...paths], { encoding: "utf8" }).trim();
  return (Number.parseInt(lines.split("\n").at(-1), 10) * 1024) / 1e6;
}
