import { listed } from "../../../../base/figures.js";
import { groupBy } from "../../../../base/lists.js";
import { withMentions } from "../../../../tools/simulated/compile.js";
import type { CallSpec, Design, ToolSpec } from "../../../../tools/simulated/format.js";
import { argumentOf, bindingsOf } from "../../../../tools/simulated/references.js";
import { fieldsOf } from "../../../../tools/simulated/shapes.js";
import { idsTaken, isBulk, sourcesOf } from "./ids.js";
import { type Level, mapTools, mapValues, withSentence } from "./level.js";

/** A tool that takes one id and nothing else. */
interface LookUp {
  key: string;
  tool: ToolSpec;
  argument: string;
  kind: string;
}

export function lookUpLevels(design: Design): Level[] {
  return [
    { name: "with the records that their ids point to", design: withLinkedRecords(design) },
    { name: "one tool for each kind of id", design: withOneToolPerId(design) },
  ];
}

function lookUpsIn({ tools }: Design): LookUp[] {
  return Object.entries(tools).flatMap(([key, tool]) => {
    const [id] = idsTaken(tool);
    const isPlain = Object.values(tool.calls).every((call) => !isBulk(call) && call.when === undefined);
    const takesOnlyId = Object.keys(tool.arguments).length === 1 && !Object.values(tool.arguments)[0]?.optional;
    return id && isPlain && takesOnlyId ? [{ key, tool, argument: id[0], kind: id[1] }] : [];
  });
}

/** A record comes with those that it names, such as an incident with its server and its rule. */
function withLinkedRecords(design: Design): Design {
  const lookUps = lookUpsIn(design);
  const absorbed = new Map<LookUp, string>();
  const merged = mapTools(design, (tool, key) => {
    const calls = { ...tool.calls };
    const added: string[] = [];
    for (const [reference, kind] of linksOf(tool)) {
      for (const guest of lookUps.filter((each) => each.kind === kind && each.key !== key)) {
        const own = Object.entries(guest.tool.calls);
        const direct = own.filter(([name, call]) => argumentOf(call.id) && !call.hidden && !(name in calls));
        for (const [name, call] of direct) calls[name] = rebound(call, reference);
        added.push(...direct.map(([name]) => name.replaceAll("_", " ")));
        if (direct.length === own.length) absorbed.set(guest, key);
      }
    }
    if (added.length === 0) return tool;
    return { ...tool, calls, description: withSentence(tool.description, `It comes with the ${listed(added)}.`) };
  });
  // A look-up stays while another tool shows ids for it.
  const needless = [...absorbed].filter(([{ kind }, host]) => sourcesOf(kind, merged).every((key) => key === host));
  return without(merged, new Map(needless.map(([{ key }, host]) => [key, host])));
}

/** The ids in the records that a tool gets, which it does not follow yet: each as a reference, with its kind. */
function linksOf({ calls }: ToolSpec): [reference: string, kind: string][] {
  const followed = Object.values(calls).flatMap((call) => bindingsOf(call).map(([, value]) => value));
  return Object.entries(calls)
    .filter(([, call]) => call.op.endsWith(".get") && argumentOf(call.id) && call.when === undefined)
    .flatMap(([name, { op }]) =>
      Object.entries(fieldsOf(op)).flatMap(([field, kind]): [string, string][] =>
        field !== "id" && typeof kind === "string" ? [[`$${name}.${field}`, kind]] : [],
      ),
    )
    .filter(([reference]) => !followed.includes(reference));
}

/** The look-ups that take the same id are folded into the first of them. */
function withOneToolPerId(design: Design): Design {
  const tools = { ...design.tools };
  const hosts = new Map<string, string>();
  for (const [{ key, tool, argument }, ...guests] of groupBy(lookUpsIn(design), ({ kind }) => kind).values()) {
    let host = tool;
    for (const guest of guests) {
      if (Object.keys(guest.tool.calls).some((name) => name in host.calls)) continue;
      const calls = mapValues(guest.tool.calls, (call) => rebound(call, `$args.${argument}`));
      const description = withSentence(host.description, guest.tool.description) || undefined;
      host = { ...host, description, calls: { ...host.calls, ...calls } };
      hosts.set(guest.key, key);
    }
    tools[key] = host;
  }
  return without({ ...design, tools }, hosts);
}

function rebound(call: CallSpec, reference: string): CallSpec {
  const bound = bindingsOf(call).filter(([, value]) => argumentOf(value));
  return { ...call, ...Object.fromEntries(bound.map(([parameter]) => [parameter, reference])) };
}

/** Takes tools out. A text that named one now names the tool that took its place. */
function without(design: Design, hosts: Map<string, string>): Design {
  const follow = (text?: string): string | undefined =>
    text && withMentions(design, text, (key) => hosts.get(key) ?? key);
  const edited = mapTools(design, (tool, key) =>
    hosts.has(key)
      ? undefined
      : {
          ...tool,
          description: follow(tool.description),
          comment: follow(tool.comment),
          arguments: mapValues(tool.arguments, (each) => ({ ...each, description: follow(each.description) })),
        },
  );
  return { ...edited, instructions: follow(design.instructions) };
}
