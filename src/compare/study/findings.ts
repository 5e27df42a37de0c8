import { existsSync } from "node:fs";
import { join } from "node:path";
import { plural, whole } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { WORDING_VERSION } from "../../episode/agent/wording.js";
import { describeAdaptations, describeTemperature } from "../../model/adaptations.js";
import { manifestFile, readManifest } from "../../run/read.js";
import { overflowWarning } from "../report/overflow.js";
import { summarise } from "../report/summary.js";
import { chosenCallMode } from "./call-mode.js";
import { type EpisodeFigures, episodeFigures, isAsPlanned } from "./episode-findings.js";
import { EPISODE_PARTS, type EpisodePart, SEARCH } from "./plan.js";
import { type ProbeFinding, probeFindings, storedProbes } from "./probe-findings.js";
import { PROBE_PARTS } from "./probe-steps.js";
import { PROBED_RULES, RULES, type Rule } from "./rules.js";
import { readSearch } from "./search.js";

/** All that is known of one rule on one model. */
export interface Row {
  rule: Rule;
  probe?: ProbeFinding;
  /** `part` is absent from the few episodes that only check the probes, and give no verdict. */
  episodes?: EpisodeFigures & { part?: EpisodePart };
}

export interface Findings {
  model: string;
  /** The model is a script, so only the token figures mean anything. */
  script: boolean;
  /** By the rule's id. The last may be of the search's design. */
  rows: Map<string, Row>;
  /** How each figure was made, and what is missing. */
  notes: string[];
}

export const SEARCH_ROW = "search";

/** What a study's folder says, for each model. The study's own model comes first. */
export async function readFindings(folder: string): Promise<Findings[]> {
  const all = new Map<string, Findings>();
  const of = (model: string): Findings => {
    const findings = all.get(model) ?? { model, script: false, rows: new Map(), notes: [] };
    all.set(model, findings);
    return findings;
  };
  await addProbes(folder, of);
  addSearch(folder, of);
  await addCallMode(folder, of);
  await addEpisodes(join(folder, "episodes"), undefined, of);
  for (const part of EPISODE_PARTS) await addEpisodes(join(folder, part.name), part, of);
  return [...all.values()];
}

type Of = (model: string) => Findings;

function add({ rows }: Findings, rule: Rule, figures: Omit<Row, "rule">): void {
  rows.set(rule.id, { rule, ...rows.get(rule.id), ...figures });
}

async function addProbes(folder: string, of: Of): Promise<void> {
  for (const part of PROBE_PARTS) {
    const run = await storedProbes(folder, part);
    for (const [model, probes] of groupBy(run?.probes ?? [], (probe) => probe.model)) {
      const findings = of(model);
      // A model that has the full plan's probes is not judged again on fewer.
      if (findings.rows.size > 0) continue;
      const found = probeFindings(probes, part);
      for (const rule of PROBED_RULES) add(findings, rule, { probe: found.get(rule.id) });
      const tokens = whole(sum(probes.map(({ cost }) => cost.evaluatedTokens)));
      const temperature = describeTemperature(run?.manifest.settings.temperature ?? null, {});
      findings.notes.push(`Part ${part}: constrained calls, ${temperature}, ${tokens} evaluated tokens.`);
      if (run?.manifest.inexact.includes(model)) {
        findings.notes.push(
          "Its server lists only the likeliest tokens, which widens the intervals however many worlds are probed.",
        );
      }
    }
  }
}

function addSearch(folder: string, of: Of): void {
  const search = readSearch(folder);
  if (search === undefined) return;
  const findings = of(search.model);
  findings.notes.push(`Part search: ${search.message}`);
  if (search.design) {
    const { name, edits, improved, test } = search.design;
    const claim = `Change ${SEARCH.from} as optimize proposes (${edits.join("; ")})`;
    const rule = { id: SEARCH_ROW, claim, opposite: `Leave ${SEARCH.from} as it is`, keeps: name, breaks: SEARCH.from };
    const verdict = improved ? "better" : test.high < 0 ? "worse" : "unclear";
    const caveats = verdict === "unclear" ? ["the held-out half did not bear it out"] : [];
    add(findings, rule, { probe: { ...test, difference: test.after - test.before, verdict, caveats } });
  }
}

async function addCallMode(folder: string, of: Of): Promise<void> {
  const choice = await chosenCallMode(folder);
  if (choice) of(choice.model).notes.push(choice.sentence);
}

async function addEpisodes(folder: string, part: EpisodePart | undefined, of: Of): Promise<void> {
  if (!existsSync(manifestFile(folder))) return;
  const summary = await summarise([folder]);
  for (const model of summary.models) {
    const findings = of(model.name);
    const title = `Part ${part?.name ?? "episodes"}`;
    findings.script = model.backend === "script";
    // An unfinished study must not look as if it had fewer rules to decide.
    if (part && findings.rows.size === 0) for (const rule of RULES) add(findings, rule, {});
    if (part && !isAsPlanned(part, summary, model.name)) {
      findings.notes.push(`${title} does not hold the plan's episodes, all and no others, so there is no verdict.`);
      continue;
    }
    let pairs = 0;
    for (const rule of part?.rules ?? [...RULES, ...[...findings.rows.values()].map((row) => row.rule)]) {
      const figures = episodeFigures(rule, summary, model.name);
      pairs = figures?.solved.pairs ?? pairs;
      const others = findings.rows.get(rule.id)?.episodes?.solved.pairs ?? 0;
      if (figures && figures.solved.pairs > others) add(findings, rule, { episodes: { ...figures, part } });
    }
    const how = `${model.callMode} calls, ${describeTemperature(summary.settings.temperature, model)}`;
    const age = readManifest(folder).harness.wording < WORDING_VERSION ? ", by an older version of tooltrial" : "";
    findings.notes.push(
      `${title}: ${plural(pairs, "pair")} of episodes a rule, ${how}${age}.`,
      ...describeAdaptations(model),
      ...summary.arms.flatMap((arm) => (arm.model === model.name && overflowWarning(arm)) || []),
    );
  }
}
