import { homedir } from "node:os";
import { dirname } from "node:path";

const ROOT = String.raw`(?:file://|\b[a-z+]{2,16}:///?(?=/))?(?:/|\b[A-Za-z]:[\\/]|\\\\)`;
const QUOTED = new RegExp(`(?<=(["'\`]))${ROOT}[^"'\`\\n]+(?=\\1)`, "g");
/** A space belongs to it where the next word leads on to a further folder, as in `/Program Files/x`. */
const BARE = new RegExp(
  String.raw`(?:(?<![\p{L}\p{N}_.~…/\\\])}-])|(?<=\\[nt]))(?!//)${ROOT}(?:[^\s"'\x60<>|()[\],;]| (?=[\p{L}\p{N}][\p{L}\p{N}_.-]*[\\/](?!/)))+`,
  "gu",
);
/** A model server's routes, which tell nothing about this machine. */
const ROUTE = /^\/(v\d\w*|api)\//;

/** An error message that can be shared: each absolute path keeps only its last name. */
export function withoutPaths(message: string): string {
  const home = homedir();
  const shorten = (path: string): string => {
    const names = path
      .replace(/^[A-Za-z+]+:/, "")
      .split(/[\\/]+/)
      .filter(Boolean);
    if (path.replace(/[.:/\\]+$/, "") === home && dirname(home) !== home) return "~";
    return ROUTE.test(path) || names.length < 2 ? path : `…/${names.at(-1)}`;
  };
  return message.replace(QUOTED, shorten).replace(BARE, shorten);
}
