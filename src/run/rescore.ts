import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { InputError } from "../base/errors.js";
import { plural } from "../base/figures.js";
import { bindTask, checkTasks } from "../episode/fit-task.js";
import { answerKeyOf } from "../episode/score/answer-key.js";
import { type Episode, type Played, SCORING_VERSION } from "../episode/score/episode.js";
import { scoreEpisode } from "../episode/score/score.js";
import { groupOf, isTask } from "../scenario/kinds.js";
import type { Scenario } from "../scenario/load.js";
import type { Task } from "../scenario/task.js";
import type { Manifest } from "./manifest.js";
import { type Offers, offersFile, readOffers } from "./offers.js";
import { episodesFile, manifestFile, readEpisodes, readManifest } from "./read.js";
import { applyScorer, type Scorer, scorerHash } from "./scorer.js";
import { followRenames } from "./sides/renames.js";
import { openStore } from "./store.js";

export interface Rescoring {
  out: string;
  /** Tasks whose expectations replace the stored ones. Others keep theirs. */
  scenarios: Scenario[];
  scorer?: Scorer;
  warn(text: string): void;
  signal?: AbortSignal;
}

export interface Rescored {
  folder: string;
  episodes: number;
  /** Episodes that are solved now and were not, and the reverse. */
  gained: number;
  lost: number;
}

/** Scores a run's episodes again into a new folder. It asks no model, starts no server and changes nothing in the old one. */
export async function rescoreRun(
  folder: string,
  { out, scenarios, scorer, warn, signal }: Rescoring,
): Promise<Rescored> {
  const stored = readManifest(folder);
  if (existsSync(manifestFile(out)) || existsSync(episodesFile(out))) {
    throw new InputError(`${out} holds a run already. Choose a new folder with --out.`);
  }
  if (stored.scorer && !scorer) warn("A program's own scorer judged this run. Now the built-in rules alone do.");
  const offers = readOffers(folder);
  const { renames } = stored;
  const given = renames ? scenarios.map((each) => followRenames(each, renames, offers)) : scenarios;
  const edited = editedTasks(stored, given, warn);
  // The state is not read again, so it does not matter which tools could run.
  const unread = [...edited.values()].map((task) => ({ ...task, expect: { ...task.expect, state: undefined } }));
  checkTasks(
    unread,
    offers.map(({ toolset: name, tools }) => ({ toolset: { name }, tools })),
    warn,
  );
  const scoreAgain = (episode: Episode): Episode => {
    signal?.throwIfAborted();
    if (episode.ending === "error" && episode.scoring === undefined) return episode;
    const { played, tools } = recordOf(episode, offers, folder);
    const task = edited.get(episode.scenario);
    return scoreEpisode(task ? withTask(played, bindTask(task, tools)) : played, tools);
  };

  const manifest: Manifest = {
    ...stored,
    harness: { ...stored.harness, scoring: SCORING_VERSION },
    scorer: scorerHash(scorer),
    scenarios: stored.scenarios.map((each) => ({ ...each, hash: edited.get(each.name)?.hash ?? each.hash })),
  };
  const result = { folder: out, episodes: 0, gained: 0, lost: 0 };
  const isNew = !existsSync(out);
  const store = await openStore(out, manifest, offers);
  try {
    for await (const before of readEpisodes(folder)) {
      const after = await applyScorer(scoreAgain(before), scorer);
      store.append(after);
      result.episodes++;
      if (after.solved !== before.solved) result[after.solved ? "gained" : "lost"]++;
    }
  } catch (error) {
    await store.close();
    // Half of the episodes would pass for a run, and stand in the way of the next attempt.
    for (const file of [episodesFile, manifestFile, offersFile]) rmSync(file(out), { force: true });
    if (isNew && readdirSync(out).length === 0) rmdirSync(out);
    throw error;
  }
  await store.close();
  return result;
}

function editedTasks({ scenarios: stored }: Manifest, given: Scenario[], warn: Rescoring["warn"]): Map<string, Task> {
  const hashes = new Map(stored.map(({ name, hash }) => [name, hash]));
  const unplayed = given.filter(({ name }) => !hashes.has(name));
  if (unplayed.length > 0) {
    const message = `The run never played ${plural(unplayed.length, "scenario")} of those given, such as ${unplayed[0]?.name}.`;
    if (unplayed.length === given.length) throw new InputError(`${message} Give --scenarios the run's own, edited.`);
    warn(message);
  }
  const edited = given.filter(({ name, hash }) => hashes.has(name) && hashes.get(name) !== hash);
  const world = edited.find((scenario) => !isTask(scenario));
  if (world) throw new InputError(`${world.name} was edited, which changes what its tools show. Run it again.`);
  return new Map(edited.filter(isTask).map((task) => [task.name, task]));
}

function recordOf(episode: Episode, offers: Offers, folder: string): { played: Played; tools: Offers[0]["tools"] } {
  const { solved, overruled, lucky, evidenceStep, calls, unmet, scoring, ...rest } = episode;
  const tools = offers.find(({ toolset }) => toolset === episode.toolset)?.tools;
  if (scoring && tools) return { played: { ...rest, scoring }, tools };
  const lacks = [
    ...(tools ? [] : [`the tools that ${episode.toolset} offered (tools.json)`]),
    ...(scoring ? [] : ["each episode's answer key and the hidden facts of its results"]),
  ];
  throw new InputError(
    `${folder} cannot be scored again: it lacks ${lacks.join(", and ")}, which an older tooltrial did not store. ` +
      "report, show and leaderboard still read it. Run it again to get a run that can be rescored.",
  );
}

function withTask(played: Played, task: Task): Played {
  const key = answerKeyOf({ task });
  const [before, after] = [played.scoring.key, key].map((each) => "asked" in each && each.asked);
  if (before === after) return { ...played, ...groupOf(task), scoring: { ...played.scoring, key } };
  throw new InputError(
    `Task ${task.name} now has another prompt, system text, history, reply or reading of the state, so its stored ` +
      "episodes do not answer it. Undo that edit, or run it again.",
  );
}
