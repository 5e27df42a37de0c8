import type { JsonObject, ToolResult } from "../../tools/mcp/types.js";
import { compile } from "../../tools/simulated/compile.js";
import { closingFor } from "../agent/closing.js";
import { type Exchange, reachesEvidence, showsEvidence } from "../agent/conversation.js";
import { callScorer } from "../score/calls.js";
import { badCalls } from "./bad-calls.js";
import type { Point } from "./reading.js";
import type { DecisionName } from "./record.js";
import {
  actionOf,
  argumentsOf,
  dispatcherOf,
  isSearch,
  type Route,
  rehearseCalls,
  type Stage,
  spaced,
  withArguments,
} from "./rehearsal.js";
import { routePoints } from "./route.js";

type Points = (stage: Stage, route: Route) => Promise<Point[]> | Point[];

export const POINTS: Record<DecisionName, Points> = {
  route: routePoints,
  arguments: argumentsPoints,
  recover: recoverPoints,
  conclude: concludePoints,
};

function argumentsPoints(stage: Stage, { tools, exchanges, messagesAfter, goal }: Route): Point[] {
  const { design, session, signal } = stage;
  const call = exchanges[goal]?.call;
  if (call === undefined) return [];
  const dispatcher = dispatcherOf(design);
  const action = actionOf(design, call);
  // Each opening stops short of the punctuation that a token would merge with what the model writes next.
  const opening = dispatcher
    ? spaced({ name: call.name, arguments: { [dispatcher.selector]: action } }).slice(0, -'"}}'.length)
    : spaced({ name: call.name, arguments: {} }).slice(0, -" {}}".length);
  const times = Object.entries(compile(design).catalogue.get(action)?.spec?.arguments ?? {}).flatMap(
    ([name, { type }]) => (type === "time" ? [name] : []),
  );
  const run = (args: JsonObject): Promise<ToolResult> => session.call(call.name, args, signal);

  const hasRightWindow: Point["hasRightWindow"] = async ({ arguments: args = {} }) => {
    const written = argumentsOf(design, { name: call.name, arguments: args });
    const window = Object.fromEntries(times.map((name) => [name, written[name]]));
    return showsEvidence({ result: await run(withArguments(design, call, window).arguments) });
  };
  return [
    {
      name: action,
      hasRightWindow: times.length > 0 ? hasRightWindow : undefined,
      query: { messages: messagesAfter(goal), tools, opening, whole: [call.name] },
      async judge({ arguments: args = {} }) {
        const result = await run(args);
        return showsEvidence({ result }) ? "right" : (result.report?.problem?.outcome ?? "no_evidence");
      },
    },
  ];
}

async function recoverPoints(stage: Stage, route: Route): Promise<Point[]> {
  const { design, session } = stage;
  const points: Point[] = [];
  for (const { kind, outcome, calls } of badCalls(stage, route)) {
    const { tools, exchanges, messagesAfter } = await rehearseCalls(stage, calls);
    if (exchanges.at(-1)?.result.report?.problem?.outcome !== outcome) continue;
    const isOurs = (name: string): boolean =>
      name === dispatcherOf(design)?.name ||
      isSearch(design, name) ||
      compile(design).catalogue.get(name)?.spec !== undefined;
    const whole = session.tools.map(({ name }) => name).filter(isOurs);
    points.push({
      name: kind,
      query: { messages: messagesAfter(calls.length), tools, whole },
      judge: ({ name, arguments: args = {} }) =>
        name !== undefined && session.tools.some((tool) => tool.name === name)
          ? outcomeAfter(exchanges, stage, name, args)
          : "finished",
    });
  }
  return points;
}

/** As an episode's scorer would judge the call. */
async function outcomeAfter(
  earlier: Exchange[],
  { session, signal }: Stage,
  name: string,
  args: JsonObject,
): Promise<string> {
  const score = callScorer({ tools: session.tools });
  for (const exchange of earlier) score(exchange, 0);
  const result = await session.call(name, args, signal);
  const { outcome } = score({ call: { id: "", name, arguments: args }, result, sent: true }, 0);
  return outcome === "ok" ? "right" : outcome;
}

function concludePoints({ world }: Stage, { tools, exchanges, messagesAfter }: Route): Point[] {
  const { prompt, closing } = world;
  const isShown = !closing.needsEvidence || reachesEvidence(closing, exchanges);
  return closing.options.map((_, place) => {
    const name = `place ${place + 1}`;
    // A right guess is no solution in an episode either.
    if (!isShown) return { name, judge: () => "no_evidence" };
    const { question, answerSchema } = closingFor({ prompt, truth: closing, place });
    return {
      name,
      query: { messages: [...messagesAfter(exchanges.length), { role: "user", text: question }], tools, answerSchema },
      judge: (reply) => (reply.name === closing.answer ? "right" : "wrong_answer"),
    };
  });
}
