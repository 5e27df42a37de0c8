import { collectProblems, InputError } from "../../base/errors.js";
import { bundlePath } from "../../base/input/locate.js";
import { loadScenarios } from "../../scenario/load.js";
import { loadToolsets } from "../../tools/load.js";
import { differences } from "../compatibility.js";
import { type Inputs, loadInputs } from "../inputs.js";
import type { Settings } from "../settings.js";
import { isGitReference } from "../sides/git.js";
import { loadSide } from "../sides/load.js";
import { type Order, recordingHash, type Setup, VERSION } from "./protocol.js";

type Named = Order["scenarios"][number];

/** What a worker was started with. For a gate, a tool set may be `git:REF:PATH`. */
export function ownInputs(settings: Settings): Inputs {
  const fromGit = settings.toolsets.filter(isGitReference);
  const inputs = loadInputs({ ...settings, toolsets: settings.toolsets.filter((each) => !fromGit.includes(each)) });
  return { ...inputs, toolsets: [...inputs.toolsets, ...fromGit.map((each) => loadSide(each, settings))] };
}

/**
 * The order's inputs, from this machine's disk: the files that the worker was started with, and the bundled ones.
 * A name from the queue is only compared with theirs. It is never opened as a path.
 */
export function inputsFor(order: Order, settings: Settings, loaded: Inputs): Inputs {
  if (order.version !== VERSION) {
    throw new InputError(`The run uses tooltrial ${order.version}, and this worker ${VERSION}. Install the same one.`);
  }
  if (order.recording !== recordingHash(settings.replay)) {
    throw new InputError("The run and this worker do not replay the same recording. Give both the same --replay.");
  }
  const { crowd } = order.settings;
  return {
    scenarios: pick(order.scenarios, loaded.scenarios, "scenario", () => [
      ...loadScenarios(settings.scenarios),
      ...loadScenarios([bundlePath("scenarios")]),
    ]),
    toolsets: pick(order.toolsets, loaded.toolsets, "tool set", () => [
      ...ownInputs({ ...settings, crowd }).toolsets,
      ...loadToolsets([bundlePath("toolsets")], { crowd }),
    ]),
  };
}

/** Reads the disk again only when what is loaded does not match, since a file may have been updated. */
function pick<T extends Named>(wanted: Named[], loaded: T[], noun: string, loadAll: () => T[]): T[] {
  const find = (items: T[], { name, hash }: Named): T | undefined =>
    items.find((item) => item.name === name && item.hash === hash);
  const held = wanted.every((item) => find(loaded, item)) ? loaded : loadAll();
  return collectProblems(wanted, (item) => {
    const found = find(held, item);
    if (found !== undefined) return found;
    throw new InputError(
      held.some(({ name }) => name === item.name)
        ? `The ${noun} "${item.name}" has another hash on this worker. Copy the run's file to it.`
        : `This worker has no ${noun} "${item.name}". Start it with the file in --${noun.replace(" ", "")}s.`,
    );
  });
}

/** Equal files are not enough: the weights, the call mode and a live server's tools must be equal too. */
export function checkAgreement(agreed: Setup, own: Setup): void {
  const found = differences(agreed.manifest, own.manifest);
  const [theirs, ours] = [agreed, own].map(({ manifest }) => manifest.models[0]?.name);
  if (theirs !== ours) found.push(`the model's name differs: ${theirs} against ${ours}`);
  if (agreed.contextSize !== own.contextSize) {
    found.push(`the context that the model holds differs: ${agreed.contextSize} against ${own.contextSize}`);
  }
  if (found.length > 0) throw new InputError(`This worker is unlike the run's first: ${found.join("; ")}.`);
}
