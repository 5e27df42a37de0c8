import { evidenceIn, isRecord, proves } from "../../scenario/world/evidence.js";
import type { Lead, ParameterKind, Value, World } from "../../scenario/world/types.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import { type Execution, execute } from "../../tools/simulated/execute.js";
import type { Design } from "../../tools/simulated/format.js";
import { argumentOf, parametersOf } from "../../tools/simulated/references.js";
import { itemOf, type Shape, shapeOf } from "../../tools/simulated/shapes.js";
import { TIME_STYLES } from "../../tools/simulated/time-styles.js";
import { type Slot, type Use, usesOf } from "./uses.js";

export interface PlannedCall {
  name: string;
  arguments: JsonObject;
  /** The ids among its arguments. A tool or the prompt must show each one first. */
  needs: string[];
}

export interface Plan {
  calls: PlannedCall[];
  /** What the evidence says; empty if the tool set runs the right operation but never lets the evidence through. */
  evidence: { id: string; value: Value }[];
}

/** For each kind of id, the ids that can be learnt and the call that first shows each; none if the prompt does. */
type Learnable = Map<ParameterKind, Map<string, PlannedCall | undefined>>;

/** Every call that the planner knows of, whatever route it would take itself. */
export interface Survey {
  /** The ids that the prompt shows. */
  given: string[];
  /** Each call of each tool with ids that can be learnt, and the ids that it shows if it is a look-up. */
  calls: { call: PlannedCall; shows: string[] }[];
  /** The calls that show evidence, at once or some pages on. */
  finds: PlannedCall[];
}

/** Each look-up that was tried, by its call's JSON, and the ids that it shows. */
type LookUps = Map<string, { call: PlannedCall; shown: [ParameterKind, string][] }>;

interface Attempt {
  lead: Lead;
  pages: number;
}

/** The parameters of a lead that each round of attempts leaves out. */
const NARROWINGS: string[][] = [
  ["text", "source", "level", "start", "end"],
  ["text", "source", "start", "end"],
  ["text", "source", "end"],
  ["text", "source"],
  [],
];
/** Whoever calls a tool may make these up. Every other kind is an id. */
export const FREE: ParameterKind[] = ["time", "text", "level"];
/** These narrow a query down. The other ids say what it is about. */
const FILTERS: ParameterKind[] = [...FREE, "log_source", "metric"];
/** Large, and they show no id that a list does not. */
const BULK_OPERATIONS = ["logs.query", "logs.summary", "metrics.query", "metrics.summary"];
const MAX_PAGES = 5;
const MAX_COMBINATIONS = 1000;
const MINUTE = 60_000;

/**
 * Finds calls that lead from the prompt to evidence, by trying the declared operations on the world.
 * Undefined when no tool runs any of the world's leads with ids that can be learnt.
 * A `thorough` plan also looks up the ids that the evidence's tool takes but does not need, as models do.
 */
export function planRoute(design: Design, world: World, { thorough = false } = {}): Plan | undefined {
  const uses = usesOf(design);
  const { learnable, lookUps } = explore(uses, design, world);
  const parts = enoughOf(runLeads(uses, learnable, design, world), world);
  if (parts.length === 0) return undefined;
  const calls = parts.flatMap((part) => [
    ...(thorough ? optionalLookUps(part.calls, uses, lookUps) : []),
    ...part.calls,
  ]);
  return {
    calls: withPrerequisites(calls, world.closing.server?.id, learnable),
    evidence: parts.flatMap(({ evidence }) => evidence),
  };
}

/** Those that show a new mark, until the answer is proved. If none shows any, the first. */
function enoughOf(found: Iterable<Plan>, { closing }: World): Plan[] {
  const fruitful: Plan[] = [];
  const shown: string[] = [];
  let first: Plan | undefined;
  for (const plan of found) {
    first ??= plan;
    const fresh = plan.evidence.map(({ id }) => id).filter((id) => !shown.includes(id));
    if (fresh.length > 0) fruitful.push(plan);
    shown.push(...fresh);
    if (proves(closing, shown)) break;
  }
  return first && fruitful.length === 0 ? [first] : fruitful;
}

/** Whether `planRoute` would give a plan. More ids never lose one, so this stops looking them up once it has enough. */
export function hasRoute(design: Design, world: World): boolean {
  const uses = usesOf(design);
  let found = false;
  explore(uses, design, world, (learnable) => {
    found = runLeads(uses, learnable, design, world).next().done !== true;
    return found;
  });
  return found;
}

export function surveyCalls(design: Design, world: World): Survey {
  const uses = usesOf(design);
  const { learnable, lookUps } = explore(uses, design, world);
  const calls = uses.flatMap((use) => callsFor(use, everything(world), learnable, design, world));
  const found = [...runLeads(uses, learnable, design, world)].filter(({ evidence }) => evidence.length > 0);
  return {
    given: [...learnable.values()].flatMap((ids) => [...ids].flatMap(([id, source]) => (source ? [] : [id]))),
    calls: calls.map((call) => ({ call, shows: lookUps.get(JSON.stringify(call))?.shown.map(([, id]) => id) ?? [] })),
    finds: found.flatMap(({ calls }) => calls),
  };
}

function* runLeads(uses: Use[], learnable: Learnable, design: Design, world: World): Generator<Plan> {
  const tried = new Set<string>();
  for (const { lead, pages } of attempts(world.leads)) {
    for (const use of uses.filter(({ visible }) => visible.some(([, call]) => call.op === lead.op))) {
      for (const first of callsFor(use, lead, learnable, design, world)) {
        const key = JSON.stringify([first, lead.op, pages]);
        if (tried.has(key)) continue;
        tried.add(key);
        const found = follow(use, first, { lead, pages }, design, world);
        if (found !== undefined) yield found;
      }
    }
  }
}

/** For each optional id of the first call's tool, a look-up that lists such ids for what that call is about. */
function optionalLookUps([first]: PlannedCall[], uses: Use[], lookUps: LookUps): PlannedCall[] {
  const kinds = uses
    .filter(({ name }) => name === first?.name)
    .flatMap(({ slots, tool }) =>
      slots.filter(({ argument, required }) => !required && !tool.arguments[argument]?.enum),
    )
    .map(({ kind }) => kind);
  const near = [...lookUps.values()].filter(
    ({ call }) => call.name !== first?.name && call.needs.every((id) => first?.needs.includes(id)),
  );
  return kinds.flatMap((wanted) => near.find(({ shown }) => shown.some(([kind]) => kind === wanted))?.call ?? []);
}

function everything(world: World): Lead {
  return { op: "", arguments: { start: world.earliest } };
}

/** The broadest queries come first, so that the script reads about what a model would, which knows no text to search for. */
function attempts(leads: Lead[]): Attempt[] {
  return NARROWINGS.flatMap((unused) =>
    leads.map(({ op, arguments: args }) => ({
      lead: { op, arguments: Object.fromEntries(Object.entries(args).filter(([name]) => !unused.includes(name))) },
      pages: unused.length === 0 ? MAX_PAGES : 1,
    })),
  );
}

/** Breadth first, so that each id is reached by a shortest chain of look-ups. */
function explore(
  uses: Use[],
  design: Design,
  world: World,
  isEnough?: (learnable: Learnable) => boolean,
): { learnable: Learnable; lookUps: LookUps } {
  const learnable: Learnable = new Map();
  const learn = (kind: ParameterKind, id: string, call?: PlannedCall): void => {
    const ids = learnable.get(kind) ?? new Map();
    if (!FREE.includes(kind) && !ids.has(id)) learnable.set(kind, ids.set(id, call));
  };
  for (const [kind, value] of world.leads.flatMap(idsOf)) if (world.prompt.includes(value)) learn(kind, value);

  const listing = uses.filter(({ visible }) => visible.some(([, call]) => !BULK_OPERATIONS.includes(call.op)));
  const lookUps: LookUps = new Map();
  for (;;) {
    if (isEnough?.(learnable)) return { learnable, lookUps };
    const round = listing
      .flatMap((use) => callsFor(use, everything(world), learnable, design, world).map((call) => ({ use, call })))
      .filter(({ call }) => !lookUps.has(JSON.stringify(call)));
    if (round.length === 0) return { learnable, lookUps };
    for (const { use, call } of round) {
      const { result, problem } = execute(use.tool, call.arguments, world, design.time);
      const shown = (problem ? [] : use.visible)
        .flatMap(([name, { op }]) => idsIn(result[name], shapeOf(op)))
        .filter(([kind]) => !FREE.includes(kind));
      for (const [kind, id] of shown) learn(kind, id, call);
      lookUps.set(JSON.stringify(call), { call, shown });
    }
  }
}

function idsOf({ op, arguments: args }: Lead): [ParameterKind, string][] {
  return Object.entries(parametersOf(op)).flatMap(([name, { kind }]) => {
    const value = args[name];
    return typeof value === "string" ? [[kind, value]] : [];
  });
}

function idsIn(value: Value | undefined, shape: Shape | undefined): [ParameterKind, string][] {
  if (shape === undefined) return [];
  const item = itemOf(shape);
  if (Array.isArray(value)) return value.flatMap((each) => idsIn(each, item));
  if (typeof item === "string") return typeof value === "string" && item !== "number" ? [[item, value]] : [];
  return isRecord(value) ? Object.entries(item).flatMap(([field, inner]) => idsIn(value[field], inner)) : [];
}

/** Passes on what the lead says, and tries every learnable id for a required argument that it says nothing of. */
function callsFor(use: Use, lead: Lead, learnable: Learnable, design: Design, world: World): PlannedCall[] {
  const valuesFor = ({ argument, parameter, kind, required }: Slot): (string | number | undefined)[] => {
    if (kind === "time") {
      const fallback = parameter === "end" ? world.now : world.earliest;
      const time = lead.arguments[parameter] ?? (required ? fallback : undefined);
      if (!(time instanceof Date)) return [undefined];
      // Whole minutes, which every style can write.
      const rounded = (parameter === "end" ? Math.ceil : Math.floor)(time.getTime() / MINUTE) * MINUTE;
      return [TIME_STYLES[design.time].write(new Date(rounded), world.now)];
    }
    const choices = use.tool.arguments[argument]?.enum?.map(String);
    const allowed = choices ?? (FREE.includes(kind) ? undefined : [...(learnable.get(kind)?.keys() ?? [])]);
    const wanted = idsOf(lead).find(([leadKind]) => leadKind === kind)?.[1];
    if (wanted !== undefined && (allowed?.includes(wanted) ?? true)) return [wanted];
    return required ? (allowed ?? [""]) : [undefined];
  };

  let calls: PlannedCall[] = [{ name: use.name, arguments: use.fixed, needs: [] }];
  for (const slot of use.slots) {
    const isId = !FREE.includes(slot.kind) && use.tool.arguments[slot.argument]?.enum === undefined;
    const values = valuesFor(slot);
    calls = calls.slice(0, MAX_COMBINATIONS).flatMap((call) =>
      values.map((value) => {
        if (value === undefined) return call;
        const needs = isId ? [...call.needs, String(value)] : call.needs;
        return { ...call, arguments: { ...call.arguments, [slot.argument]: value }, needs };
      }),
    );
  }
  return calls;
}

/** Turns pages until evidence shows. Undefined if the call does not run the lead. */
function follow(
  use: Use,
  first: PlannedCall,
  { lead, pages }: Attempt,
  design: Design,
  world: World,
): Plan | undefined {
  const pageArgument = use.visible.map(([, call]) => argumentOf(call.page)).find(Boolean);
  const calls: PlannedCall[] = [];
  for (let call = first; ; ) {
    const execution = execute(use.tool, call.arguments, world, design.time);
    if (!runsLead(execution, lead)) return undefined;
    calls.push(call);
    const evidence = execution.problem ? [] : evidenceIn(execution.result);
    const page = execution.result.next_page;
    if (evidence.length > 0 || !pageArgument || !page || calls.length === pages) return { calls, evidence };
    call = { ...first, arguments: { ...first.arguments, [pageArgument]: page } };
  }
}

/** The same operation, about the same thing or about everything. */
function runsLead({ resolved }: Execution, lead: Lead): boolean {
  const wanted = new Map(idsOf(lead));
  return resolved.some(
    (ran) =>
      ran.op === lead.op && idsOf(ran).every(([kind, id]) => FILTERS.includes(kind) || (wanted.get(kind) ?? id) === id),
  );
}

/** The server at fault must be shown too, since the answer names it. */
function withPrerequisites(calls: PlannedCall[], server: string | undefined, learnable: Learnable): PlannedCall[] {
  const ordered = new Map<string, PlannedCall>();
  const visited = new Set<string>();
  const learn = (id: string): void => {
    if (visited.has(id)) return;
    visited.add(id);
    const source = [...learnable.values()].find((ids) => ids.has(id))?.get(id);
    if (source !== undefined) add(source);
  };
  const add = (call: PlannedCall): void => {
    call.needs.forEach(learn);
    ordered.set(JSON.stringify(call), call);
  };
  calls.forEach(add);
  if (server !== undefined) learn(server);
  return [...ordered.values()];
}
