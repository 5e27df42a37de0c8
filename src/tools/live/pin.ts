import { InputError } from "../../base/errors.js";
import { problemAt } from "../../base/input/validate.js";
import type { LiveToolset } from "./format.js";
import { withHash } from "./hash.js";
import { isSnapshot } from "./parse.js";

/**
 * The base of a gate: its snapshot's definitions under its own `include`, `override` and `instructions`, with calls
 * running on head's server or recording. Head's `allow` and `read_only` hold, since the server is head's.
 * A bare snapshot has no way to name other servers, so it stands beside head's.
 */
export function pinToSnapshot(base: LiveToolset, head: LiveToolset): LiveToolset {
  if (base.snapshot?.definitions === undefined) {
    const message = 'It names no snapshot. Add "snapshot: FILE", run "tooltrial snapshot" and commit both.';
    throw new InputError(base.snapshot?.problems ?? [problemAt(base.document, [], message)]);
  }
  const { server, allow, readOnly } = head;
  const beside = isSnapshot(base.document.value) ? head.beside : base.beside;
  return withHash({ ...base, server, allow: server ? allow : [], readOnly, beside, pinned: !!server });
}
