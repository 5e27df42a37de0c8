import { z } from "zod";
import { hashOf } from "../../base/hash.js";
import { groupBy } from "../../base/lists.js";
import { sum } from "../../base/stats/sample.js";
import { offerOf } from "../../model/offer.js";
import { probabilityOf } from "../../model/probe/branch.js";
import { weighOptions } from "../../model/probe/options.js";
import type { Prober } from "../../model/probe/types.js";
import { openReplyTree, type Settled, type TreeRequest } from "../../model/probe/walk.js";
import type { ModelRequest } from "../../model/types.js";
import { type Key, mix } from "../../scenario/world/random.js";
import { type JsonObject, jsonObject } from "../../tools/mcp/types.js";
import { own } from "../../tools/simulated/references.js";
import { argumentsIn, CHOICE, moveReader } from "../probe/decision.js";
import { memberOf } from "../probe/draft.js";
import { PROBE_VERSION, probeSchema } from "../probe/record.js";
import { DECISIONS_VERSION } from "./record.js";

/** Whole calls that are likelier than this are followed exactly, and each sample stands for at most as much. */
const SAMPLE_WEIGHT = 0.2;
const CALLS = { tolerance: 0.005, budget: 160 };

/** What a model is asked at one step. It says nothing of what is right, so equal prompts share their reading. */
export interface Query extends Pick<ModelRequest, "messages" | "tools" | "answerSchema"> {
  opening?: string;
  /** The tools whose calls are read to their end. Of the others, the name is enough, */
  whole?: string[];
  /** or the name and this one argument. */
  selectors?: Record<string, string>;
}

/** `name` is a tool, or an option of a closing question. It is absent from a plain answer. */
const reply = z.object({ name: z.string().optional(), arguments: jsonObject.optional() });

export const readingSchema = z.object({
  replies: z.array(reply.extend({ probability: z.number(), sampled: z.number() })),
  cost: probeSchema.shape.cost,
});

export type Reading = z.infer<typeof readingSchema>;
export type ReadReply = z.infer<typeof reply>;

/** Where the script stops and the model goes on. */
export interface Point {
  name: string;
  /** Absent where no reply could be right, so that the model is not asked. */
  query?: Query;
  /** "right", or the kind of mistake. */
  judge(reply: ReadReply): Promise<string> | string;
  /** Whether its times would show the evidence, were all else right. */
  hasRightWindow?(reply: ReadReply): Promise<boolean>;
}

/** `key` seeds any sampling. */
export type Ask = (query: Query, key: Key) => Promise<Reading>;

/** What a constrained episode would send at this point. */
export function requestOf({ messages, tools, answerSchema, opening }: Query): TreeRequest {
  const sent = offerOf(tools, "constrained").chatRequest({ messages, tools, answerSchema, seed: 0 });
  return { messages: sent.messages, schema: sent.schema as JsonObject, opening };
}

export function queryKey(query: Query): string {
  // As text, since the order of keys shapes the grammar.
  return hashOf([PROBE_VERSION, DECISIONS_VERSION, JSON.stringify(requestOf(query)), query.whole, query.selectors]);
}

export async function readReplies(prober: Prober, query: Query, key: Key, signal?: AbortSignal): Promise<Reading> {
  const started = performance.now();
  const request = { ...requestOf(query), signal };
  const { replies, cost } = await (query.answerSchema
    ? readOptions(prober, request)
    : readMoves(prober, request, query, key));
  return { replies, cost: { ...cost, seconds: (performance.now() - started) / 1000 } };
}

type Read = Pick<Reading, "replies"> & { cost: Omit<Reading["cost"], "seconds"> };

async function readOptions(prober: Prober, request: TreeRequest): Promise<Read> {
  const { odds, cost } = await weighOptions(prober, request);
  return { replies: Object.entries(odds).map(([name, probability]) => ({ name, probability, sampled: 0 })), cost };
}

async function readMoves(prober: Prober, request: TreeRequest, query: Query, key: Key): Promise<Read> {
  const { tools, whole = [], selectors = {} } = query;
  const moveIn = moveReader(tools);
  const tree = await openReplyTree(prober, request);

  function choiceIn(text: string): ReadReply | undefined {
    const move = moveIn(text);
    if (move === undefined || move === "answer") return move && {};
    const selector = own(selectors, move.name);
    if (selector === undefined) return { name: move.name };
    const chosen = memberOf(argumentsIn(text), selector);
    return chosen?.kind === "whole" ? { name: move.name, arguments: { [selector]: chosen.value } } : undefined;
  }

  function callIn(text: string): ReadReply | undefined {
    const written = argumentsIn(text);
    return written?.kind === "whole" ? { ...choiceIn(text), arguments: written.value as JsonObject } : undefined;
  }

  const sampling = { below: 0, weight: SAMPLE_WEIGHT, key };
  const choices = await tree.walk([tree.root], { ...CHOICE, settle: choiceIn, sampling });
  const goesOn = ({ outcome: { name } }: Settled<ReadReply>): boolean => name !== undefined && whole.includes(name);
  const calls = await tree.walk(choices.filter(goesOn), {
    ...CALLS,
    settle: callIn,
    sampling: { ...sampling, below: SAMPLE_WEIGHT, key: mix(key, 0) },
  });
  const alike = groupBy([...choices.filter((choice) => !goesOn(choice)), ...calls], ({ outcome }) =>
    JSON.stringify(outcome),
  );
  const replies = [...alike.values()].map((branches) => ({
    ...branches[0].outcome,
    probability: probabilityOf(branches),
    sampled: sum(branches.map(({ estimated }) => estimated)),
  }));
  return { replies, cost: tree.cost };
}
