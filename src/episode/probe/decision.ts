import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import type { ChatMessage } from "../../model/backend.js";
import { offerOf } from "../../model/offer.js";
import { probabilityOf } from "../../model/probe/branch.js";
import { nameReader } from "../../model/probe/options.js";
import { oneOpening } from "../../model/probe/spacing.js";
import type { Prober } from "../../model/probe/types.js";
import { openReplyTree, type Question, type ReplyTree, type Settled } from "../../model/probe/walk.js";
import type { Message } from "../../model/types.js";
import type { JsonObject, OfferedTool } from "../../tools/mcp/types.js";
import { type Draft, draftOf, endsInString, memberOf } from "./draft.js";
import type { Probe } from "./record.js";

/** The probability that may stay unexplored, and the most tokens of replies to evaluate in getting there. */
export const CHOICE = { tolerance: 0.005, budget: 80 };
const CALL = { tolerance: 0.01, budget: 160 };
/** With the choice's, this tolerance keeps a change within the 2 points that a gate reads as one figure. */
const ESTIMATED_CALL = { tolerance: 0.005, budget: 160, oneSpacing: true };
/** A call of which the exact walk leaves more than this is estimated as well. */
const MOST_UNEXPLORED = 0.1;
/** A wrong call that is this likely is written out to the end of its wrong value, for at most so many tokens. */
const SHOWN_WRONG_CALL = { probability: 0.05, tokens: 12 };

export type Verdict = "right" | { wrong: string };

/** Judges one tool's arguments while they are written. */
export interface CallJudge {
  /** Undefined while it could go either way, so never for whole arguments. */
  judge(draft: Draft | undefined): Verdict | undefined;
  /** Whether the verdict does not turn on the wording of the string that is being written. */
  isFree(draft: Draft | undefined): boolean;
}

/** A point in any conversation at which the model makes one move. */
export interface Decision {
  messages: Message[];
  tools: OfferedTool[];
  /** By the server's own names. Empty where no call is right. */
  acceptable: string[];
  /** Without it, only the choice of tool is probed. */
  judgeOf?: (tool: OfferedTool) => CallJudge;
  /** Follows a call in one spacing, which stands for the others. It costs a fraction, and gives a `callEstimate`. */
  estimate?: boolean;
}

export type Odds = Omit<Probe, "scenario" | "toolset" | "model" | "cluster" | "prompt">;

type Move = OfferedTool | "answer";

/** What a constrained episode would send at this point. Without tools there is no grammar. */
export function requestOf({ messages, tools }: Decision): { messages: ChatMessage[]; schema?: JsonObject } {
  const request = offerOf(tools, "constrained").chatRequest({ messages, tools, seed: 0 });
  return { messages: request.messages, schema: request.schema };
}

export async function probeDecision(prober: Prober, decision: Decision, signal?: AbortSignal): Promise<Odds> {
  const started = performance.now();
  const { tools, acceptable, judgeOf } = decision;
  const { messages, schema } = requestOf(decision);
  if (schema === undefined) return withoutTools(decision);
  const tree = await openReplyTree(prober, { messages, schema, signal });
  const moves = await tree.walk([tree.root], { ...CHOICE, settle: moveReader(tools) });

  const shareOf = (isMeant: (move: Move) => boolean): number =>
    asShare(probabilityOf(moves.filter(({ outcome }) => isMeant(outcome))));
  const isRight = (move: Move): boolean =>
    move === "answer" ? acceptable.length === 0 : acceptable.includes(move.ownName);
  const unexplored = asShare(1 - probabilityOf(moves));
  const low = shareOf(isRight);
  const choice = { low, high: [...tools, "answer" as const].some(isRight) ? asShare(low + unexplored) : 0 };
  const rightMoves = moves.filter(({ outcome }) => isRight(outcome));
  const calls = judgeOf && (await probeCalls(tree, rightMoves, choice.high, { ...decision, judgeOf }));
  return {
    acceptable,
    tools: Object.fromEntries(
      tools.map(({ ownName }) => [ownName, shareOf((move) => move !== "answer" && move.ownName === ownName)]),
    ),
    none: shareOf((move) => move === "answer"),
    unexplored,
    choice,
    ...calls,
    cost: { ...tree.cost, seconds: (performance.now() - started) / 1000 },
  };
}

/** Reads which move a reply makes, as soon as only one is left. */
export function moveReader<Tool extends { name: string }>(
  tools: Tool[],
): (text: string) => Tool | "answer" | undefined {
  const toolNamed = nameReader(tools);
  return (text) => {
    const [, initial, written = ""] = /^\{\s*"([an])(?:ame":\s*(.*))?/s.exec(text) ?? [];
    if (initial !== "n") return initial === "a" ? "answer" : undefined;
    return toolNamed(written);
  };
}

async function probeCalls(
  tree: ReplyTree,
  rightMoves: Settled<Move>[],
  atMost: number,
  { tools, judgeOf, estimate }: Decision & Required<Pick<Decision, "judgeOf">>,
): Promise<Pick<Odds, "call" | "callEstimate" | "wrongCall">> {
  const moveIn = moveReader(tools);
  const judges = new Map<Move | undefined, CallJudge>();
  for (const { outcome } of rightMoves) {
    if (outcome !== "answer" && !judges.has(outcome)) judges.set(outcome, judgeOf(outcome));
  }
  const question: Pick<Question<Verdict>, "settle" | "isFree"> = {
    settle: (text) => (moveIn(text) === "answer" ? "right" : judges.get(moveIn(text))?.judge(argumentsIn(text))),
    isFree: (text) => judges.get(moveIn(text))?.isFree(argumentsIn(text)) === true,
  };
  function inOneSpacing(): Promise<Settled<Verdict>[]> {
    const byMove = groupBy(rightMoves, ({ outcome }) => (outcome === "answer" ? "" : outcome.name));
    return tree.walk([...byMove.values()].flatMap(oneOpening), { ...ESTIMATED_CALL, ...question });
  }
  function boundsOf(calls: Settled<Verdict>[], weigh = probabilityOf): Odds["choice"] {
    const low = Math.min(atMost, asShare(weigh(calls.filter(({ outcome }) => outcome === "right"))));
    return { low, high: Math.max(low, atMost - weigh(calls.filter(({ outcome }) => outcome !== "right"))) };
  }

  const calls = await (estimate ? inOneSpacing() : tree.walk(rightMoves, { ...CALL, ...question }));
  const isWide = !estimate && probabilityOf(rightMoves) - probabilityOf(calls) > MOST_UNEXPLORED;
  const [fullest = calls] = [calls, isWide ? await inOneSpacing() : []].sort(
    (a, b) => probabilityOf(b) - probabilityOf(a),
  );
  const [wrong] = calls.filter(({ outcome }) => outcome !== "right").sort((a, b) => b.probability - a.probability);
  return {
    call: boundsOf(calls, (branches) => sum(branches.map(({ probability, estimated }) => probability - estimated))),
    ...(fullest.some(({ estimated }) => estimated > 0) && { callEstimate: boundsOf(fullest) }),
    ...(wrong && { wrongCall: await writtenOut(tree, wrong) }),
  };
}

async function writtenOut(tree: ReplyTree, call: Settled<Verdict>): Promise<Odds["wrongCall"]> {
  const { probability, estimated, outcome } = call;
  const most = probability < SHOWN_WRONG_CALL.probability ? 0 : SHOWN_WRONG_CALL.tokens;
  const text = await tree.follow(call, (sofar) => !endsInString(argumentsIn(sofar)), most);
  return {
    text: text.replace(/\n\s*/g, " ") + (draftOf(text)?.kind === "whole" ? "" : "…"),
    reason: outcome === "right" ? "" : outcome.wrong,
    probability: asShare(probability - estimated),
  };
}

export function argumentsIn(text: string): Draft | undefined {
  return memberOf(draftOf(text), "arguments");
}

function withoutTools({ acceptable, judgeOf }: Decision): Odds {
  const right = Number(acceptable.length === 0);
  const choice = { low: right, high: right };
  const cost = { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 };
  return { acceptable, tools: {}, none: 1, unexplored: 0, choice, ...(judgeOf && { call: choice }), cost };
}

/** Sums of many small numbers stray past 0 and 1 by rounding. */
export function asShare(probability: number): number {
  return Math.min(1, Math.max(0, probability));
}
