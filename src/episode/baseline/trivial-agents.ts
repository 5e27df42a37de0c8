import { groupBy } from "../../base/lists.js";
import type { Clues, Remark } from "./clues.js";

export interface Guess {
  choice?: string;
  server?: string;
}

/** One episode, with its answer, from which an agent may learn what usually pays. */
export interface Sample {
  scenario: string;
  seed: number;
  clues: Clues;
  truth: Guess;
}

/** `usual` holds the choices that pay best for these options, for this alert with them, and for each dependency. */
interface View extends Clues {
  seed: number;
  usual: { forOptions?: string; forAlert?: string; forDependency: (string | undefined)[] };
}

type Strategy = (view: View) => Guess;

/** With fewer scenarios than options, knowing one's own answer would be all that there is to learn. */
const ENOUGH_SCENARIOS = 5;
/** Which of the alerting server's dependencies a constant answer may name. */
const DEPENDENCIES = [0, 1, 2];
const COMMON_WORDS = new Set(["the", "has", "for", "are", "with", "that", "not", "and", "too", "out"]);

const bestGuess = (view: View): string | undefined =>
  view.usual.forAlert ?? closestOption(view.alert, view) ?? anyOption(view);
const onAlerting = (remarks: Remark[], view: View): Remark[] =>
  remarks.filter(({ server }) => server === view.alerting);
const anywhere = (remarks: Remark[]): Remark[] => remarks;

/** Each agent has several ways to play, and is scored by the one that does best on the scenarios at hand. */
export const TRIVIAL_AGENTS: Record<string, Strategy[]> = {
  "constant answer": [
    ...[0, 1, 2, 3, 4].map(
      (place): Strategy =>
        (view) => ({ choice: view.options[place]?.id, server: view.alerting }),
    ),
    (view) => ({ choice: view.usual.forOptions ?? anyOption(view), server: view.alerting }),
    ...DEPENDENCIES.map(
      (place): Strategy =>
        (view) => ({ choice: view.usual.forDependency[place] ?? anyOption(view), server: view.dependencies[place] }),
    ),
  ],
  "alert and options": [
    (view) => ({ choice: bestGuess(view), server: view.alerting }),
    (view) => ({ choice: closestOption(view.alert, view) ?? anyOption(view), server: view.alerting }),
  ],
  "loudest error": [onAlerting, anywhere].map(
    (scope) => (view) => blame(most(scope(view.errors, view), "count"), view),
  ),
  "latest deploy": [onAlerting, anywhere].flatMap((scope) =>
    ["", "new code bug", "config"].map(
      (suspicion): Strategy =>
        (view) =>
          blame(most(scope(view.deploys, view), "time"), view, suspicion),
    ),
  ),
  "fetch everything and guess": [anyOption, bestGuess].flatMap((choose) =>
    [(view: View) => view.alerting, mostTroubled].map(
      (place): Strategy =>
        (view) => ({ choice: choose(view), server: place(view) }),
    ),
  ),
};

export function viewsOf(samples: Sample[]): View[] {
  const options = ({ clues }: Sample): string => String(clues.options.map(({ id }) => id).sort());
  const forOptions = usualChoices(samples, options);
  const forAlert = usualChoices(samples, (sample) => `${options(sample)} ${sample.clues.alertKind}`);
  const forDependency = DEPENDENCIES.map((place) =>
    usualChoices(samples, options, (clues) => clues.dependencies[place]),
  );
  return samples.map((sample) => ({
    ...sample.clues,
    seed: sample.seed,
    usual: {
      forOptions: forOptions(sample),
      forAlert: forAlert(sample),
      forDependency: forDependency.map((usual) => usual(sample)),
    },
  }));
}

/** The choice that is most often right, on the given server, in samples that look alike. Seeds take turns among equals. */
function usualChoices(
  samples: Sample[],
  looksOf: (sample: Sample) => string,
  serverOf = (clues: Clues): string | undefined => clues.alerting,
): (sample: Sample) => string | undefined {
  const alike = groupBy(samples, looksOf);
  return (sample) => {
    const peers = alike.get(looksOf(sample)) ?? [];
    const enough = new Set(peers.map(({ scenario }) => scenario)).size >= ENOUGH_SCENARIOS;
    const wins = peers
      .filter(
        ({ scenario, truth, clues }) => (enough || scenario !== sample.scenario) && truth.server === serverOf(clues),
      )
      .flatMap(({ truth }) => truth.choice ?? []);
    const best = commonest(wins).sort();
    return best[sample.seed % best.length];
  };
}

function blame(remark: Remark | undefined, view: View, suspicion = ""): Guess {
  const choice = closestOption(`${remark?.text ?? ""} ${suspicion}`, view) ?? bestGuess(view);
  return { choice, server: remark?.server ?? view.alerting };
}

function anyOption({ options, seed }: View): string | undefined {
  return options.map(({ id }) => id).sort()[seed % options.length];
}

/** The server with the most kinds of error. */
function mostTroubled({ errors, alerting }: View): string | undefined {
  return commonest(errors.map(({ server }) => server))[0] ?? alerting;
}

/** The option that shares the most words with a text, if any shares one. */
function closestOption(text: string, { options }: View): string | undefined {
  const said = stems(text);
  const hits = options.flatMap(({ id, label }) =>
    [...stems(`${id} ${label}`)].filter((stem) => said.has(stem)).map(() => id),
  );
  return commonest(hits)[0];
}

export function stems(text: string): Set<string> {
  const words =
    text
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/\p{L}{3,}/gu) ?? [];
  return new Set(words.filter((word) => !COMMON_WORDS.has(word)).map((word) => word.replace(/s$/, "").slice(0, 5)));
}

function most(remarks: Remark[], measure: "count" | "time"): Remark | undefined {
  return remarks.toSorted((a, b) => b[measure] - a[measure])[0];
}

function commonest(items: string[]): string[] {
  const groups = [...groupBy(items, String).values()];
  const highest = Math.max(...groups.map(({ length }) => length));
  return groups.filter(({ length }) => length === highest).map(([item]) => item);
}
