import { hashOf } from "../../base/hash.js";
import type { LiveToolset, ServerEntry } from "./format.js";
import { looksSecret } from "./secrets.js";

/** Tells servers apart with no folder. A setting in `env` or `headers` counts as written, a credential only by name. */
export function serverHash({ command, args, cwd, env, url, headers, fixture }: ServerEntry): string {
  const settings = (values: Record<string, string> = {}): object =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, looksSecret(name) ? "" : value]));
  const seed = fixture && "hash" in fixture ? fixture.hash : undefined;
  return hashOf({ command, args, cwd, url, env: settings(env), headers: settings(headers), fixture: seed });
}

export function withHash(toolset: Omit<LiveToolset, "hash">): LiveToolset {
  const { server, snapshot, include, allow, readOnly, beside, crowd, override, instructions } = toolset;
  const hash = hashOf({
    server: server && serverHash(server),
    // As text, since canonical JSON would forget the order of a schema's properties.
    definitions: JSON.stringify(snapshot?.definitions),
    include: include?.toSorted(),
    allow: allow === "all" ? allow : allow.toSorted(),
    readOnly: readOnly?.toSorted(),
    beside: JSON.stringify(beside),
    crowd: crowd || undefined,
    override,
    instructions,
  });
  return { ...toolset, hash };
}
