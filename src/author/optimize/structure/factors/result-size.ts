import type { CallSpec, Design, ToolSpec } from "../../../../tools/simulated/format.js";
import { argumentOf } from "../../../../tools/simulated/references.js";
import { sentencesOf } from "../../edits/sentences.js";
import { isBulk } from "./ids.js";
import { type Level, mapTools, mapValues, textsOf, withSentence } from "./level.js";

const SUMMARIES: Record<string, { op: string; name: string; description: string }> = {
  "logs.query": {
    op: "logs.summary",
    name: "patterns",
    description: "Read a server's logs, grouped into line patterns with counts, the gravest first.",
  },
  "metrics.query": {
    op: "metrics.summary",
    name: "metrics",
    description: "Summarise a server's metrics over a window: first, last, lowest and highest value.",
  },
};

/** A text that states a size would become false with another. */
const STATES_SIZE =
  /\b(?:\d+|two|three|four|five|six|seven|eight|nine|ten|twelve|\w+teen|twenty|dozen)\b(?! (?:minute|hour|day))/i;
const ABOUT_RECORDS = /\b(?:pages?|lines?|points?|newest|oldest)\b/i;
const FEWEST = 3;

export function sizeLevels(design: Design): Level[] {
  return [
    { name: "summaries in place of records", design: mapTools(design, summarising) },
    ...[0.5, 2, 1].flatMap((factor) => scaled(design, factor)),
  ];
}

function summarising(tool: ToolSpec): ToolSpec {
  const [call, second] = Object.values(tool.calls);
  const summary = call && second === undefined ? SUMMARIES[call.op] : undefined;
  if (call === undefined || summary === undefined) return tool;
  const isMetrics = summary.name === "metrics";
  // A limit on points would hide whole metrics.
  const dropped = [call.page, call.sample, isMetrics ? call.limit : undefined].map(argumentOf);
  const kept = Object.entries(tool.arguments).filter(([name]) => !dropped.includes(name));
  const rest = sentencesOf(tool.description ?? "").filter((each, index) => index > 0 && !ABOUT_RECORDS.test(each));
  const { fields: _fields, page: _page, sample: _sample, limit, ...bindings } = call;
  return {
    name: tool.name,
    description: withSentence(summary.description, rest.join("")),
    arguments: mapValues(Object.fromEntries(kept), (argument, name) =>
      name === argumentOf(call.metric) ? { ...argument, optional: true } : argument,
    ),
    calls: { [summary.name]: { ...bindings, op: summary.op, ...(!isMetrics && { limit }) } as CallSpec },
  };
}

/** Every fixed number of log lines, patterns or points, times this factor. */
function scaled(design: Design, factor: number): Level[] {
  const sizes: string[] = [];
  const edited = mapTools(design, (tool) => ({
    ...tool,
    calls: mapValues(tool.calls, (call, name) => {
      const key = (["limit", "sample"] as const).find((each) => typeof call[each] === "number");
      if (key === undefined || !isBulk(call) || STATES_SIZE.test(textsOf(tool))) return call;
      const size = Math.max(Math.min(FEWEST, Number(call[key])), Math.round(Number(call[key]) * factor));
      sizes.push(`${size} ${name}`);
      return { ...call, [key]: size } as CallSpec;
    }),
  }));
  return sizes.length > 0 ? [{ name: `at most ${sizes.join(", ")}`, design: edited }] : [];
}
