import { wordsOf } from "../base/words.js";
import type { OfferedTool } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";
import { formsOf, propertiesOf, requiredOf } from "../tools/schema-forms.js";
import { servedName } from "../tools/simulated/compile.js";
import type { Design, ToolSpec } from "../tools/simulated/format.js";

/** Good practice that a design may follow already, and that a report must then not recommend. */
export type Trait =
  | keyof typeof OF_DEFINITION
  | "names_a_start"
  | "prefixed"
  | "one_tool"
  | "on_demand"
  | "instructive_errors"
  | "plain_times"
  | "same_times"
  | "summaries"
  | "merged_lookups"
  | "ends_now"
  | "names_next_tool";

/** True for the whole design, or the server's own names of the tools that have the trait. */
export type Traits = Partial<Record<Trait, true | string[]>>;

const OF_DEFINITION = {
  flat: ({ inputSchema }) =>
    [...propertiesOf(inputSchema).values()]
      .flatMap((schema) => formsOf(schema, inputSchema))
      .flatMap((form) => (form.items ? formsOf(form.items, inputSchema) : [form]))
      .every((form) => form.type !== "object" && !form.properties),
  few_required: ({ inputSchema }) => requiredOf(inputSchema).length <= 1,
  examples: ({ inputSchema }) =>
    [...propertiesOf(inputSchema).values()].every((schema) =>
      /"enum"|"boolean"|example|e\.g\.|such as/i.test(JSON.stringify(schema)),
    ),
  causes_come_first: ({ description = "" }) => /\bcauses? \w+ before\b/i.test(description),
  says_when_not: ({ description = "" }) => /\b(do not|don't|never) (use|call)\b|\bnot for\b/i.test(description),
} satisfies Record<string, (tool: OfferedTool) => boolean>;

const START = /\bstart (\w+ ){0,3}here\b|\b(call|use) (this|it)( tool)? first\b/i;
const RAW_RECORDS = ["logs.query", "metrics.query"];
const LOOKUPS = ["servers.get", "servers.related", "alert_rules.get", "jobs.get"];

export function traitsOf(provider: ToolProvider): Traits {
  const { toolset } = provider;
  const { tools, instructions = "" } = provider.own ?? provider;
  const design = toolset.kind === "simulated" ? toolset.design : undefined;
  const specs = new Map(
    Object.entries(design?.tools ?? {}).map(([key, spec]) => [design ? servedName(design, key) : key, spec]),
  );
  // A crowd's tools are not the author's to change.
  const own = design?.crowd && design.loading === "upfront" ? tools.filter(({ name }) => specs.has(name)) : tools;
  const found = {
    ...Object.fromEntries(
      Object.entries(OF_DEFINITION).map(([trait, has]) => [trait, among(new Map(own.map((t) => [t.ownName, t])), has)]),
    ),
    names_a_start: [instructions, ...own.map(({ description = "" }) => description)].some((text) => START.test(text)),
    prefixed: own.length > 1 && new Set(own.map(({ name }) => wordsOf(name)[0])).size === 1,
    ...(design && simulatedTraits(design, specs)),
  };
  return Object.fromEntries(Object.entries(found).filter(([, value]) => value));
}

function simulatedTraits(design: Design, specs: Map<string, ToolSpec>): Partial<Record<Trait, boolean | string[]>> {
  const operations = [...specs.values()].map(({ calls }) => Object.values(calls).map(({ op }) => op));
  return {
    one_tool: design.merge_into !== undefined,
    on_demand: design.loading === "on-demand",
    instructive_errors: design.errors === "instructive",
    plain_times: design.time === "natural",
    same_times: (design.result_time ?? design.time) === design.time,
    summaries: !operations.flat().some((op) => RAW_RECORDS.includes(op)),
    merged_lookups: !operations.some((ops) => ops.every((op) => LOOKUPS.includes(op))),
    ends_now: among(specs, (spec) =>
      Object.values(spec.calls).every(({ end = "" }) => {
        const argument = spec.arguments[end.replace("$args.", "")];
        return argument === undefined || (argument.optional === true && argument.default === undefined);
      }),
    ),
    names_next_tool: among(specs, ({ comment = "" }) => Object.keys(design.tools).some((key) => comment.includes(key))),
  };
}

function among<T>(tools: Map<string, T>, has: (tool: T) => boolean): boolean | string[] {
  const names = [...tools].filter(([, tool]) => has(tool)).map(([name]) => name);
  return names.length > 0 && (names.length === tools.size || names);
}
