import { hashOf } from "../../base/hash.js";
import { within } from "../../base/within.js";
import type { Model } from "../../model/types.js";
import { type ModelOpener, openAnyModel } from "../models.js";
import type { Settings } from "../settings.js";

const CHECK_WITHIN_MS = 2000;
/** Probes need no key, so they must not be able to flood the model's server. */
const CHECK_EVERY_MS = 1000;

/** The one model that a worker stands beside. */
export interface OwnModel {
  /** It stays open until the next call, whatever its borrower closes. */
  borrow: ModelOpener;
  /** For /health. It asks a server about its models, and never for a reply. */
  fault(): Promise<string | undefined>;
  close(): Promise<void>;
}

export function ownModel(spec: string, own: Settings): OwnModel {
  const inProcess = /^(gguf|hf):/.test(spec);
  let held: { model: Model; key: string } | undefined;
  let lastCheck: { at: number; fault: Promise<string | undefined> } | undefined;

  async function close(): Promise<void> {
    const model = held?.model;
    held = undefined;
    await model?.close();
  }

  async function askServer(): Promise<string | undefined> {
    const settings = { ...own, calls: "prompted", cache: false, timeoutMs: CHECK_WITHIN_MS } as const;
    const answers = openAnyModel(spec, settings, () => {}).then(
      (model) => model.close().then(() => true),
      () => false,
    );
    return (await within(CHECK_WITHIN_MS, answers)) ? undefined : "its server does not offer the model";
  }

  return {
    async borrow(_, settings, warn) {
      const { calls, temperature, contextSize, maxOutputTokens, cache } = settings;
      const key = hashOf([calls, temperature, contextSize, maxOutputTokens, cache]);
      // A server may hold other weights by now, and asking costs little. Loading a file costs much.
      if (held === undefined || held.key !== key || !inProcess) {
        await close();
        // Without the order's signal, since a worker that is told to stop still finishes its episodes.
        held = { model: await openAnyModel(spec, { ...settings, signal: undefined }, warn), key };
      }
      return { ...held.model, close: async () => {} };
    },
    async fault() {
      if (inProcess) return held === undefined ? "the model is not loaded" : undefined;
      if (lastCheck === undefined || performance.now() - lastCheck.at > CHECK_EVERY_MS) {
        lastCheck = { at: performance.now(), fault: askServer() };
      }
      return lastCheck.fault;
    },
    close,
  };
}
