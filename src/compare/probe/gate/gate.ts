import type { Probe } from "../../../episode/probe/record.js";
import type { Instrument, Offer } from "../../../run/probe/instrument.js";
import { describeProbes } from "../../../run/probe/manifest.js";
import { type ProbeHooks, probeAll, withInstruments } from "../../../run/probe/run.js";
import type { ProbeSettings } from "../../../run/probe/settings.js";
import type { Task } from "../../../scenario/task.js";
import { pairTools } from "../../../tools/diff/definitions.js";
import type { ToolProvider } from "../../../tools/provider.js";
import { generalChange, pairUp, scoreOf } from "../bounds.js";
import { taskLosses } from "../moves.js";
import { blame } from "./blame.js";
import { editsBetween, inOrderOf, undo } from "./edits.js";
import { effectOf, judge, type Margins, pairsFor, SELDOM } from "./judge.js";
import { decide, explain, type ProbeFindings, type ProbeOutcome } from "./verdict.js";

export interface ProbeGate extends Margins {
  base: ToolProvider;
  head: ToolProvider;
  renames: string[][];
  tasks: Task[];
  settings: ProbeSettings;
  timeMs: number;
}

/** The longest delay that a timer takes. */
const LONGEST_MS = 2 ** 31 - 1;

/** Throws what a model throws. */
export function probeGate(gate: ProbeGate, hooks: ProbeHooks): Promise<ProbeOutcome> {
  return withInstruments(gate.settings, hooks, async ([instrument]) => {
    const deadline = AbortSignal.timeout(Math.min(Math.ceil(gate.timeMs), LONGEST_MS));
    const signal = AbortSignal.any([deadline, ...(hooks.signal ? [hooks.signal] : [])]);
    const inTime: InTime = (work) =>
      work.catch((error: unknown) => {
        hooks.signal?.throwIfAborted();
        if (!deadline.aborted) throw error;
        return undefined;
      });
    const probes = await inTime(examine(gate, instrument as Instrument, { ...hooks, signal }, inTime));
    if (probes === undefined) {
      const kept = gate.settings.cache ? " The same command goes on from those that are cached." : "";
      return { verdict: "undecided", reason: "max_time", message: `Reached --max-time before the last probe.${kept}` };
    }
    return { ...decide(probes), message: explain(probes), probes };
  });
}

type InTime = <T>(work: Promise<T>) => Promise<T | undefined>;

async function examine(gate: ProbeGate, asked: Instrument, hooks: ProbeHooks, inTime: InTime): Promise<ProbeFindings> {
  const { base, renames, tasks, settings, margin, toolMargin } = gate;
  const { by } = settings;
  const cost = { evaluatedTokens: 0 };
  const instrument = metered(asked, cost);

  // Order moves single tools more than wording does, so the two are measured apart.
  const tools = inOrderOf(base.tools, gate.head.tools, renames);
  const reordered = tools.some((tool, index) => tool !== gate.head.tools[index]);
  const toolset = { ...gate.head.toolset, name: `${gate.head.toolset.name}@base-order` };
  const head = reordered ? { ...gate.head, toolset, tools } : gate.head;
  const providers = [base, head, ...(reordered ? [gate.head] : [])];
  // Following every spacing of a long call can leave as much unexplored as the margin, and so no verdict.
  const manifest = describeProbes(tasks, providers, [instrument], { ...settings, estimate: true });
  const all = await probeAll({ tasks, providers }, [instrument], { manifest, folder: settings.out }, hooks);
  const armOf = ({ toolset }: Offer): Probe[] => all.filter((probe) => probe.toolset === toolset.name);

  const pairs = pairUp(armOf(base).map(inNamesOfHead(gate)), armOf(head));
  const judged = judge(pairs, by, gate);
  const { low, high } = generalChange(pairs, by);
  const findings: ProbeFindings = {
    model: instrument.identity.name,
    exact: instrument.exact,
    by,
    margin,
    toolMargin,
    ...judged,
    general: { low, high },
    losses: taskLosses(pairs, by),
    unsolved: pairs
      .filter((pair) => Math.max(scoreOf(pair.base, by).high, scoreOf(pair.head, by).high) <= SELDOM)
      .map((pair) => pair.base.scenario),
    estimated: pairs.filter((pair) => pair.base.callEstimate ?? pair.head.callEstimate).length,
    ...(reordered && { order: judge(pairUp(armOf(head), armOf(gate.head)), by, { margin: toolMargin, toolMargin }) }),
    ...cost,
  };
  const { reason } = decide(findings);
  if (reason !== "worse" && reason !== "tool_worse") return findings;

  // The verdict stands however far the rest gets.
  const probeOn = (offer: Offer, names: Set<string>): Promise<Probe[] | undefined> => {
    const some = tasks.filter(({ name }) => names.has(name));
    return inTime(probeAll({ tasks: some, providers: [offer] }, [instrument], { manifest }, hooks));
  };
  findings.edits = await blame({
    edits: editsBetween(base, head, renames),
    pairs,
    judged,
    by,
    probeUndone: (edit, names) => probeOn(undo(edit, { base, head }, renames), names),
  });
  const failed = judged.tools.find(({ standing }) => standing === "past");
  if (reason === "tool_worse" && failed) {
    const names = new Set(pairsFor(failed.tool, pairs).map((pair) => pair.base.scenario));
    const before = await probeOn({ ...base, tools: base.tools.toReversed() }, names);
    const after = await probeOn({ ...head, tools: head.tools.toReversed() }, names);
    if (before && after) failed.reversed = effectOf(pairUp(before, after), by, toolMargin).change;
  }
  return { ...findings, ...cost };
}

function metered(instrument: Instrument, cost: { evaluatedTokens: number }): Instrument {
  return {
    ...instrument,
    async probe(...question) {
      const probe = await instrument.probe(...question);
      cost.evaluatedTokens += probe.cost.evaluatedTokens;
      return probe;
    },
  };
}

/** So that a tool which was renamed on the server is one tool in every figure. */
function inNamesOfHead({ base, head, renames }: ProbeGate): (probe: Probe) => Probe {
  const names = new Map(pairTools(base.tools, head.tools, renames).map(([old, now]) => [old.ownName, now.ownName]));
  const today = (name: string): string => names.get(name) ?? name;
  return (probe) => ({
    ...probe,
    acceptable: [...new Set(probe.acceptable.map(today))],
    tools: Object.fromEntries(Object.entries(probe.tools).map(([name, share]) => [today(name), share])),
  });
}
