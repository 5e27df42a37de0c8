import { DECISIONS, type DecisionName, type DecisionProbe } from "../../../episode/decisions/record.js";
import { estimateCost } from "../../../run/decisions/cost.js";
import { type DecisionJob, planDecisions } from "../../../run/decisions/plan.js";
import type { Instrument } from "../../../run/probe/instrument.js";
import type { Incident, Question } from "../../../scenario/load.js";
import { openToolset } from "../../../tools/open.js";
import type { ToolProvider } from "../../../tools/provider.js";
import type { SimulatedToolset } from "../../../tools/simulated/format.js";
import { type Books, openBooks } from "../books.js";
import type { Order } from "../meter.js";
import { DEFAULT_MAX_PROBES } from "../options.js";
import type { Job } from "../space.js";

/** Of the budget, this share stays unplanned, since costs are estimates. */
const SPARE = 0.1;

/** One design, at some decisions of some scenarios. */
export interface Measurement {
  toolset: SimulatedToolset;
  decisions: readonly DecisionName[];
  scenarios: (Incident | Question)[];
  order?: Order;
}

/** Measures designs, and keeps the books in evaluated tokens. What this search has measured is free. */
export interface DecisionMeter extends Books {
  costOf(measurements: Measurement[]): Promise<number>;
  measure(measurement: Measurement): Promise<DecisionProbe[]>;
}

/** `suite` is what `--max-probes` counts in. */
export async function decisionMeter(
  instrument: Instrument,
  suite: Omit<Measurement, "decisions">,
  { settings, deadline, progress, maxProbes = DEFAULT_MAX_PROBES, maxEvaluatedTokens = Infinity }: Job,
): Promise<DecisionMeter> {
  const { firstSeed, signal } = settings;
  const known = new Map<string, DecisionProbe>();
  const estimates = new Map<string, number>();

  async function jobsOf({
    toolset,
    decisions,
    scenarios,
    order = "listed",
  }: Measurement): Promise<Map<string, DecisionJob>> {
    const listed = await openToolset(toolset, settings);
    const providers = [order === "listed" ? listed : reversed(listed)];
    const jobs = planDecisions({ scenarios, seeds: [firstSeed], providers, decisionsOf: () => decisions });
    return new Map(jobs.map((job) => [JSON.stringify([toolset.hash, order, job.scenario.name, job.decision]), job]));
  }

  async function estimate(jobs: Map<string, DecisionJob>): Promise<number> {
    const missing = [...jobs].filter(([key]) => !known.has(key));
    const id = missing.map(([key]) => key).join();
    const tokens =
      estimates.get(id) ??
      (
        await estimateCost(
          missing.map(([, job]) => job),
          signal,
        )
      ).evaluatedTokens;
    estimates.set(id, tokens);
    return tokens;
  }

  const whole = await estimate(await jobsOf({ ...suite, decisions: DECISIONS }));
  const books = openBooks((1 - SPARE) * Math.min(maxProbes * whole, maxEvaluatedTokens), deadline);
  return {
    ...books,
    async costOf(measurements) {
      let tokens = 0;
      for (const measurement of measurements) tokens += await estimate(await jobsOf(measurement));
      return tokens;
    },
    async measure(measurement) {
      const jobs = await jobsOf(measurement);
      const [missing, cost] = [[...jobs].filter(([key]) => !known.has(key)), await estimate(jobs)];
      books.spend(cost);
      progress?.(0, missing.length);
      for (const [index, [key, job]] of missing.entries()) {
        const probe = await instrument.decide(job, job.decision, signal);
        books.observe(probe.cost, cost / missing.length);
        known.set(key, probe);
        progress?.(index + 1, missing.length, probe);
      }
      return [...jobs.keys()].flatMap((key) => known.get(key) ?? []);
    },
  };
}

function reversed(provider: ToolProvider): ToolProvider {
  return {
    ...provider,
    tools: provider.tools.toReversed(),
    async session(world) {
      const session = await provider.session(world);
      return { ...session, tools: session.tools.toReversed() };
    },
  };
}
