import { isRecord } from "../../base/input/conform.js";
import type { Message, ModelRequest, Reply } from "../../model/types.js";
import type { World } from "../../scenario/world/types.js";
import type { JsonObject, ToolDefinition, ToolSession } from "../../tools/mcp/types.js";
import type { Design } from "../../tools/simulated/format.js";
import { ACTION } from "../../tools/simulated/merge.js";
import { EXECUTE_TOOL, SEARCH_TOOL } from "../../tools/simulated/on-demand.js";
import { type Conversation, type Exchange, messagesOf, showsEvidence } from "../agent/conversation.js";
import { type Assignment, converse } from "../agent/loop.js";
import { investigationScript, type Move } from "../baseline/investigation-script.js";
import { type PlannedCall, planRoute } from "../baseline/plan.js";

/** Far more than any plan has. */
const MAX_STEPS = 100;

export type ToolCall = Exclude<Move, string>;

/** One world, with a design's tools connected to it. */
export interface Stage extends Pick<Assignment, "style" | "signal"> {
  design: Design;
  world: World;
  session: ToolSession;
}

/** What a script has done in the episode's own loop. */
export interface Rehearsal {
  tools: ToolDefinition[];
  /** One call a step. */
  exchanges: Exchange[];
  /** What a model would have read after so many of them. */
  messagesAfter(calls: number): Message[];
}

/** The solver's way through a world. */
export interface Route extends Rehearsal {
  /** Which call first shows evidence: the last one if the design cuts it out, and -1 if there is no call. */
  goal: number;
  /** Its calls by the design's own tools, without any search for them. */
  planned: PlannedCall[];
}

/**
 * The solver's calls, without its finish, which would give the answer away. The shortest route would leave a model to
 * invent the ids that it looks up in episodes, and so count against any design with an optional filter.
 */
export async function rehearseRoute(stage: Stage): Promise<Route> {
  const { design, world } = stage;
  const plan = world.closing.needsEvidence ? planRoute(design, world, { thorough: true }) : undefined;
  const rehearsal = await rehearse(stage, investigationScript(design, world, plan), MAX_STEPS);
  const first = rehearsal.exchanges.findIndex(showsEvidence);
  return { ...rehearsal, planned: plan?.calls ?? [], goal: first === -1 ? rehearsal.exchanges.length - 1 : first };
}

export function rehearseCalls(stage: Stage, calls: ToolCall[]): Promise<Rehearsal> {
  const left = [...calls];
  return rehearse(stage, () => left.shift() ?? "", calls.length);
}

async function rehearse(stage: Stage, script: (request: ModelRequest) => Move, maxSteps: number): Promise<Rehearsal> {
  const { style, world, session, signal } = stage;
  async function complete(request: ModelRequest): Promise<Reply> {
    const move = script(request);
    if (typeof move === "string") return { text: move, calls: [], stop: "done", usage: {} };
    const { name, arguments: args } = move;
    const calls = [{ id: `call_${request.messages.length}`, name, arguments: args }];
    return { text: spaced({ name, arguments: args }), calls, stop: "done", usage: {} };
  }
  const played = await converse({ complete }, session, {
    style,
    prompt: world.prompt,
    maxSteps,
    seedFor: () => 0,
    signal,
  });
  if (played.error !== undefined) throw new Error(played.error);
  const conversation: Conversation = { ...played, steps: played.steps.filter(({ exchanges }) => exchanges[0]?.sent) };
  return {
    tools: conversation.tools,
    exchanges: conversation.steps.flatMap(({ exchanges }) => exchanges),
    messagesAfter: (calls) => messagesOf({ ...conversation, steps: conversation.steps.slice(0, calls) }),
  };
}

/** JSON as the prompt spaces it, since a model copies the form of its earlier replies. */
export function spaced(value: unknown): string {
  if (!isRecord(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, member]) => `${JSON.stringify(key)}: ${spaced(member)}`)
    .join(", ")}}`;
}

/** The offered tool that stands for the design's own, if there is one, and the argument that says which. */
export function dispatcherOf({ loading, merge_into: merged }: Design): { name: string; selector: string } | undefined {
  if (loading === "on-demand") return { name: EXECUTE_TOOL, selector: "name" };
  return merged === undefined ? undefined : { name: merged, selector: ACTION };
}

export function isSearch({ loading }: Design, name: string | undefined): boolean {
  return loading === "on-demand" && name === SEARCH_TOOL;
}

/** The design's own tool that a call runs. */
export function actionOf(design: Design, call: ToolCall): string {
  const dispatcher = dispatcherOf(design);
  return call.name === dispatcher?.name ? String(call.arguments[dispatcher.selector]) : call.name;
}

/** What a call passes to that tool. */
export function argumentsOf({ loading }: Design, { arguments: args }: ToolCall): JsonObject {
  if (loading !== "on-demand") return args;
  return isRecord(args.arguments) ? args.arguments : {};
}

/** The same call, with other values for some of those arguments. An undefined one is left out. */
export function withArguments(design: Design, call: ToolCall, changed: JsonObject): ToolCall {
  const entries = Object.entries({ ...argumentsOf(design, call), ...changed });
  const own = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  return { name: call.name, arguments: design.loading === "on-demand" ? { ...call.arguments, arguments: own } : own };
}
