import { parseDuration } from "../../base/duration.js";
import { isRecord } from "../../scenario/world/evidence.js";
import type {
  Lead,
  OperationArguments,
  OperationProblem,
  Value,
  World,
  WorldRecord,
} from "../../scenario/world/types.js";
import type { JsonObject } from "../mcp/types.js";
import type { CallSpec, TimeStyle, ToolSpec } from "./format.js";
import { returnsList } from "./output-schema.js";
import { ARGUMENTS, argumentOf, bindingsOf, own, parametersOf, parseReference } from "./references.js";
import { readTime } from "./time-styles.js";
import { trim } from "./trim.js";

export interface Execution {
  /** Each visible call's value under its name, after paging and field picking. */
  result: WorldRecord;
  resolved: Lead[];
  /** Names the tool's argument, not the operation's parameter. */
  problem?: OperationProblem;
}

interface Context {
  world: World;
  time: TimeStyle;
  tool: ToolSpec;
  args: JsonObject;
  /** What earlier calls returned, with all of their fields. */
  values: Map<string, Value>;
  resolved: Lead[];
  problems: OperationProblem[];
}

/** A call with several faults is scored by the first of these. */
const PRECEDENCE = ["invalid_arguments", "unknown_reference", "bad_time"];

/** Keeps references through lists from multiplying without end. */
const MAX_OPERATIONS = 1000;

/** Runs a tool's calls in order, on arguments that fit its schema. */
export function execute(tool: ToolSpec, written: JsonObject, world: World, time: TimeStyle): Execution {
  // Servers commonly read an empty optional argument as one left out, and models rely on it.
  const args = Object.fromEntries(Object.entries(written).filter(([, value]) => value !== ""));
  const context: Context = { world, time, tool, args, values: new Map(), resolved: [], problems: [] };
  const result: WorldRecord = {};
  for (const [name, call] of activeCalls(tool, args)) {
    const value = runCall(call, context);
    if (value === undefined) continue;
    const count = (key: "limit" | "page" | "sample"): number | undefined => {
      const argument = argumentOf(call[key]);
      return (argument === undefined ? call[key] : givenOrDefault(argument, tool, args)) as number | undefined;
    };
    const trimmed = trim(value, call.fields, { limit: count("limit"), page: count("page"), sample: count("sample") });
    context.values.set(name, trimmed.kept);
    if (call.hidden) continue;
    result[name] = trimmed.shown;
    if (trimmed.total !== undefined) result[`${name}_total`] = trimmed.total;
    if (call.page !== undefined && trimmed.nextPage !== undefined) result.next_page = trimmed.nextPage;
  }
  const [problem] = context.problems.sort((a, b) => PRECEDENCE.indexOf(a.outcome) - PRECEDENCE.indexOf(b.outcome));
  return { result, resolved: context.resolved, problem };
}

/** What the tool answers when it finds nothing. */
export function emptyResult(tool: ToolSpec, args: JsonObject): WorldRecord {
  const visible = activeCalls(tool, args).filter(([, call]) => !call.hidden);
  return Object.fromEntries(visible.map(([name, call]) => [name, returnsList(call, tool) ? [] : null]));
}

export function activeCalls(tool: ToolSpec, args: JsonObject): [string, CallSpec][] {
  return Object.entries(tool.calls).filter(([, call]) =>
    Object.entries(call.when ?? {}).every(([name, wanted]) => givenOrDefault(name, tool, args) === wanted),
  );
}

function givenOrDefault(name: string, tool: ToolSpec, args: JsonObject): unknown {
  return own(args, name) ?? tool.arguments[name]?.default;
}

/** Undefined when the call failed, or had nothing to look up. */
function runCall(call: CallSpec, context: Context): Value | undefined {
  const values: Value[] = [];
  const queries = bind(call, context);
  for (const query of queries) {
    const answer = context.world.query(call.op, query);
    if ("problem" in answer) {
      const { argument } = answer.problem;
      context.problems.push({ ...answer.problem, argument: argumentOf(call[argument]) ?? argument });
      return undefined;
    }
    context.resolved.push({ op: call.op, arguments: query });
    values.push(answer.value);
  }
  if (queries.length === 0) return undefined;
  return returnsList(call, context.tool) ? values.flat() : values[0];
}

/** One set of parameters for each time that the operation must run. */
function bind(call: CallSpec, context: Context): OperationArguments[] {
  let queries: OperationArguments[] = [{}];
  // A start that is given as a duration counts back from the end, so the end comes first.
  const bindings = bindingsOf(call).sort(([a], [b]) => Number(b === "end") - Number(a === "end"));
  for (const [parameter, written] of bindings) {
    queries = queries.flatMap((query) =>
      resolve(call, parameter, written, query, context).map((value) =>
        value === undefined ? query : { ...query, [parameter]: value },
      ),
    );
    if (context.resolved.length + queries.length > MAX_OPERATIONS) {
      const reason = `the call needs more than the limit of ${MAX_OPERATIONS} operations`;
      context.problems.push({ outcome: "invalid_arguments", argument: parameter, reason });
      return [];
    }
  }
  return queries;
}

function resolve(
  call: CallSpec,
  parameter: string,
  written: string,
  query: OperationArguments,
  context: Context,
): (string | Date | undefined)[] {
  const { world, tool, args, problems } = context;
  const { kind, required } = parametersOf(call.op)[parameter] ?? {};
  const reference = parseReference(written);
  if (reference !== undefined && reference.source !== ARGUMENTS) {
    const records = [context.values.get(reference.source)].flat().filter(isRecord);
    const found = records.flatMap((record) => record[reference.field] ?? []);
    return [...new Set(found)] as (string | Date)[];
  }

  const name = reference?.field ?? parameter;
  const value = reference === undefined ? written : (givenOrDefault(name, tool, args) as string | number | undefined);
  if (value === undefined) {
    if (!required) return [undefined];
    problems.push({ outcome: "invalid_arguments", argument: name, reason: "a value is required" });
    return [];
  }
  if (kind !== "time") return [String(value)];
  if (reference === undefined || own(args, name) === undefined) {
    const from = query.end instanceof Date ? query.end : world.now;
    return [new Date(from.getTime() - (parseDuration(String(value)) ?? 0))];
  }
  const reading = readTime(context.time, value, world.now, parameter === "end" ? "end" : "start");
  if (reading instanceof Date) return [reading];
  // The operation still runs, because a wrong id beside a wrong time is scored as the wrong id.
  problems.push({ outcome: "bad_time", argument: name, reason: reading.fault });
  return [undefined];
}
