import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../base/errors.js";
import type { DecisionSettings } from "../../run/decisions/run.js";
import { withInstruments } from "../../run/probe/run.js";
import type { RunResult } from "../../run/run.js";
import type { Settings } from "../../run/settings.js";
import { CALL_MODES, chosenCallMode } from "./call-mode.js";
import { type Study, settingsFor } from "./parts.js";
import { CALLS, EPISODE_PARTS, EPISODES, FIRST_SEED, SEARCH } from "./plan.js";
import { probeSteps } from "./probe-steps.js";
import { readSearch, type Search, writeSearch } from "./search.js";

/** The three instruments, each of which resumes by itself. */
export interface StudyHooks {
  say(text: string): void;
  probe(settings: DecisionSettings): Promise<unknown>;
  play(settings: Settings): Promise<RunResult>;
  /** From the settings' one tool set, and into the file `output` or beside it. */
  search(settings: Settings, output: string, mostTokens: number): Promise<Search>;
}

/** Does whatever the study's folder lacks of its parts. Returns how many episodes a model or server failed. */
export async function runStudy(study: Study, hooks: StudyHooks): Promise<number> {
  await refuseUnready(study);
  let errors = 0;
  for (const part of study.parts) {
    if (part === "probes" || part === "second-family") {
      const steps = probeSteps(study, part);
      for (const [index, { title, settings }] of steps.entries()) {
        hooks.say(`Part ${part}, step ${index + 1} of ${steps.length}: ${title}`);
        await hooks.probe(settings);
      }
      continue;
    }
    hooks.say(`Part ${part}`);
    if (part === "search") await search(study, hooks);
    else for (const settings of await runsOf(study, part)) errors += (await hooks.play(settings)).errors;
  }
  return errors;
}

/** Says now what would otherwise stop the last part, hours later. */
async function refuseUnready(study: Study): Promise<void> {
  const { parts, folder, settings } = study;
  const stored = readSearch(folder);
  if (stored && parts.some((part) => part === "search" || part === "episodes")) {
    const model = await withInstruments(searchSettings(study), {}, async ([first]) => first?.identity.name);
    if (model !== stored.model) {
      throw new InputError(
        `${folder} holds a search on ${stored.model}, not ${model}. Choose a new folder with --out.`,
      );
    }
  }
  if (!parts.includes("episodes")) return;
  const done = { calls: settings.calls !== "auto" || (await chosenCallMode(folder)), search: stored };
  const lacking = Object.entries(done).flatMap(([part, isDone]) => (isDone || parts.includes(part) ? [] : [part]));
  if (lacking.length > 0) {
    throw new InputError(
      `The part episodes builds on ${lacking.join(" and ")}, which ${folder} lacks. Add that to --parts.`,
    );
  }
}

function searchSettings(study: Study): Settings {
  // The probes' own seed, so that the response cache answers whatever both ask.
  const play = { toolsets: [SEARCH.from], scenarios: SEARCH.scenarios, seeds: 1, firstSeed: FIRST_SEED };
  return settingsFor(study, "search", play);
}

async function search(study: Study, hooks: StudyHooks): Promise<void> {
  if (readSearch(study.folder)) return;
  const output = join(study.folder, "search", "design.yaml");
  writeSearch(study.folder, await hooks.search(searchSettings(study), output, SEARCH.mostTokens));
}

/** A part's runs of whole episodes. `episodes` has none while what it builds on is unfinished. */
export async function runsOf(study: Study, part: string): Promise<Settings[]> {
  const { calls } = study.settings;
  if (part === "calls") {
    const modes = calls === "auto" ? CALL_MODES : [];
    return modes.map((mode) => ({ ...settingsFor(study, part, CALLS.play, mode), calls: mode }));
  }
  if (part !== "episodes") {
    return EPISODE_PARTS.filter(({ name }) => name === part).map((play) => settingsFor(study, part, play));
  }
  const mode = calls === "auto" ? (await chosenCallMode(study.folder))?.mode : calls;
  const found = readSearch(study.folder);
  if (mode === undefined || found === undefined) return [];
  const settings = settingsFor(study, part, { ...EPISODES, scenarios: SEARCH.scenarios });
  const scenarios = settings.scenarios
    .flatMap((tier) => found.heldOut.map((name) => join(tier, `${name}.yaml`)))
    .filter(existsSync);
  const design = found.design ? [join(study.folder, "search", found.design.file)] : [];
  return [{ ...settings, calls: mode, scenarios, toolsets: [...settings.toolsets, ...design] }];
}
