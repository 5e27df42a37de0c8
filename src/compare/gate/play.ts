import type { Settings } from "../../run/settings.js";
import { openStore, type Store } from "../../run/store.js";
import type { Trial } from "../../run/trial.js";
import { emptyLedger, enter, type Ledger } from "./ledger.js";
import type { GateOptions, Limits } from "./options.js";
import { type Played, playPairs } from "./play-pairs.js";

/** Plays a trial whose tool sets are base and head, in that order, until the procedure ends. */
export async function playGate(
  trial: Trial,
  { firstSeed, concurrency, out }: Settings,
  limits: Limits,
  { signal, progress }: GateOptions,
): Promise<{ played: Played; ledger: Ledger }> {
  const { manifest } = trial;
  const [base, head] = manifest.toolsets.map(({ name }) => name) as [string, string];
  const model = manifest.models[0]?.name as string;
  const scenarios = manifest.scenarios.map(({ name }) => name);
  const ledger = emptyLedger();
  const seeds = new Set([firstSeed]);
  const open = async (): Promise<Store | undefined> =>
    out === undefined ? undefined : openStore(out, { ...manifest, seeds: [...seeds], uncovered: [] });

  const store = await open();
  try {
    const played = await playPairs({
      rules: { scenarios, margin: limits.margin, maxPairs: limits.maxPairs(scenarios.length), firstSeed },
      concurrency,
      maxTimeMs: limits.timeMs,
      signal,
      async play(side, { scenario, seed }, stop) {
        // A script's episodes never wait, and would keep Ctrl-C from being heard.
        await new Promise(setImmediate);
        // A signal of its own, so that the listeners which clients leave on it go with the episode.
        return trial.play({ scenario, seed, toolset: { base, head }[side], model }, AbortSignal.any([stop]));
      },
      onPair(episodes, { all }) {
        enter(ledger, episodes);
        seeds.add(episodes.base.seed);
        store?.append(episodes.base);
        store?.append(episodes.head);
        progress?.({ pairs: all.pairs, base: all.base, head: all.head });
      },
    });
    return { played, ledger };
  } finally {
    await store?.close();
    // Only now is it known which seeds the folder's manifest must list.
    await (await open())?.close();
  }
}
