import { evidenceIn } from "../../scenario/world/evidence.js";
import type { Lead, World, WorldRecord } from "../../scenario/world/types.js";
import { argumentProblem } from "../mcp/schema.js";
import {
  type CallReport,
  type JsonObject,
  REPORT_KEY,
  type ToolDefinition,
  type ToolService,
  type WireResult,
} from "../mcp/types.js";
import { compile } from "./compile.js";
import { errorText, type Problem, schemaErrorText } from "./error-text.js";
import { emptyResult, execute } from "./execute.js";
import type { Design, SimulatedToolset, ToolSpec } from "./format.js";
import { ACTION } from "./merge.js";
import { ON_DEMAND_TOOLS, SEARCH_TOOL, searchTools } from "./on-demand.js";
import { toData, toTable } from "./render.js";
import { resultTimeOf } from "./time-styles.js";

const MAX_RESULT_CHARACTERS = 2_000_000;

/** Puts a tool set in front of a world. It keeps no state, and its definitions are shared by all worlds. */
export function simulate(toolset: SimulatedToolset, world: World): ToolService {
  const { design } = toolset;
  const { tools, instructions } = compile(design);
  const call = design.loading === "on-demand" ? callOnDemand : design.merge_into ? callMerged : callTool;
  // One name for every design, since a client may show it to the model.
  return { name: "monitoring", instructions, tools, call: (name, args) => call(design, world, name, args) };
}

function callOnDemand(design: Design, world: World, name: string, args: JsonObject): WireResult {
  const definition = ON_DEMAND_TOOLS.find((tool) => tool.name === name);
  if (definition === undefined) return refuse(design, world, unknownTool(name, ON_DEMAND_TOOLS));
  const refusal = checkSchema(design, definition, args);
  if (refusal !== undefined) return refusal;
  if (name !== SEARCH_TOOL) return callTool(design, world, args.name as string, (args.arguments ?? {}) as JsonObject);

  const all = [...compile(design).catalogue.values()].map((tool) => tool.definition);
  return reply(JSON.stringify({ tools: searchTools(args.query as string, all) }));
}

function callMerged(design: Design, world: World, name: string, args: JsonObject): WireResult {
  const { tools, catalogue } = compile(design);
  const definition = tools.find((tool) => tool.name === name);
  if (definition === undefined) return refuse(design, world, unknownTool(name, searchTools(name, tools)));
  if (name !== design.merge_into) return callTool(design, world, name, args);
  const action = args[ACTION] as string;
  // The one schema allows every action's arguments, so those of another action are ignored and not refused.
  const takes = catalogue.get(action)?.spec?.arguments ?? {};
  const own = Object.fromEntries(Object.entries(args).filter(([key]) => Object.hasOwn(takes, key)));
  return checkSchema(design, definition, args) ?? callTool(design, world, action, own);
}

function callTool(design: Design, world: World, name: string, args: JsonObject): WireResult {
  const { catalogue } = compile(design);
  const tool = catalogue.get(name);
  if (tool === undefined) {
    const all = [...catalogue.values()].map(({ definition }) => definition);
    return refuse(design, world, unknownTool(name, searchTools(name, all)));
  }
  if (tool.spec === undefined) {
    return reply('{"results":[]}', {
      problem: { outcome: "foreign_tool", reason: `${name} belongs to another server` },
    });
  }
  const refusal = checkSchema(design, tool.definition, args);
  if (refusal !== undefined) return refusal;

  const { result, resolved, problem } = execute(tool.spec, args, world, design.time);
  if (problem !== undefined) return refuse(design, world, problem, tool.spec, args);
  const evidence = [...new Set(evidenceIn(result).map((mark) => mark.id))];
  return present(design, world, tool.spec, result, { evidence, resolved: resolved.map(inMilliseconds) });
}

/** An MCP library checks the schema before a server's own code runs, so no error style hides this reason. */
function checkSchema(design: Design, definition: ToolDefinition, args: JsonObject): WireResult | undefined {
  const reason = argumentProblem(definition.inputSchema, args);
  if (reason === undefined) return undefined;
  const text = schemaErrorText(reason, design, definition);
  return { ...reply(text, { problem: { outcome: "invalid_arguments", reason } }), isError: true };
}

function present(
  design: Design,
  world: World,
  tool: ToolSpec,
  result: WorldRecord,
  report: Partial<CallReport>,
): WireResult {
  const data = toData(
    { ...(tool.comment && { _comment: tool.comment.trim() }), ...result },
    resultTimeOf(design),
    world.now,
  ) as JsonObject;
  const text = design.results === "table" ? toTable(data) : JSON.stringify(data);
  if (text.length > MAX_RESULT_CHARACTERS) {
    const refusal = `The result is over the limit of ${MAX_RESULT_CHARACTERS} characters. Ask for less.`;
    return { ...reply(refusal, { resolved: report.resolved }), isError: true };
  }
  return { ...reply(text, report), ...(design.results === "structured" && { structuredContent: data }) };
}

/** The report holds the problem whatever the model is shown. */
function refuse(design: Design, world: World, problem: Problem, tool?: ToolSpec, args: JsonObject = {}): WireResult {
  const report = { problem: { outcome: problem.outcome, reason: problem.reason } };
  if (design.errors === "silent" && tool) return present(design, world, tool, emptyResult(tool, args), report);
  return { ...reply(errorText(problem, design), report), isError: true };
}

function reply(text: string, { problem, evidence = [], resolved = [] }: Partial<CallReport> = {}): WireResult {
  const report: CallReport = { ...(problem && { problem }), evidence, resolved };
  return { content: [{ type: "text", text }], _meta: { [REPORT_KEY]: report } };
}

function unknownTool(name: string, likely: { name: string }[]): Problem {
  const reason = `There is no tool named ${JSON.stringify(name.slice(0, 200))}`;
  return { outcome: "unknown_tool", reason, valid: likely.map((tool) => ({ id: tool.name })) };
}

function inMilliseconds({ op, arguments: args }: Lead): CallReport["resolved"][number] {
  const entries = Object.entries(args).map(([name, value]) => [name, value instanceof Date ? value.getTime() : value]);
  return { op, arguments: Object.fromEntries(entries) };
}
