import { canonicalJson } from "../../base/hash.js";
import type { JsonObject, ToolDefinition } from "../mcp/types.js";
import { propertiesOf } from "../schema-forms.js";
import { byImpact, type Change, changed, impactOfRewording } from "./change.js";
import type { Effect } from "./keywords.js";
import { schemaEffects } from "./schemas.js";

/** `ownName` is the server's name for a tool that is offered under another. */
type Tool = ToolDefinition & { ownName?: string };

interface Listing<T> {
  instructions?: string;
  tools: T[];
}

const ownNameOf = (tool: Tool): string => tool.ownName ?? tool.name;

/** Each of head's tools that base had, beside its former self. Each of `renames` lists the names that one tool has had. */
export function pairTools<T extends Tool>(base: T[], head: T[], renames: string[][]): [old: T, now: T][] {
  const staying = new Set(head.map(ownNameOf));
  return head.flatMap((tool): [T, T][] => {
    const name = ownNameOf(tool);
    const former = renames.filter((names) => names.includes(name)).flat();
    const old =
      base.find((each) => ownNameOf(each) === name) ??
      base.find((each) => former.includes(ownNameOf(each)) && !staying.has(ownNameOf(each)));
    return old ? [[old, tool]] : [];
  });
}

/** Every difference between two lists of tools, the most serious first. None means that they are the same text. */
export function compareDefinitions(base: Listing<Tool>, head: Listing<Tool>, renames: string[][] = []): Change[] {
  const pairs = pairTools(base.tools, head.tools, renames);
  const paired = new Set(pairs.flat());
  const unpaired = (tools: Tool[], kind: "added" | "removed", impact: Change["impact"]): Change[] =>
    tools.filter((tool) => !paired.has(tool)).map((tool) => ({ tool: ownNameOf(tool), kind, impact, text: kind }));
  const reordered = base.tools.filter((old) => paired.has(old)).some((old, index) => old !== pairs[index]?.[0]);
  const changes: Change[] = [
    ...unpaired(base.tools, "removed", "breaking"),
    ...unpaired(head.tools, "added", "other"),
    ...reworded({ kind: "instructions" }, base.instructions, head.instructions),
    ...pairs.flatMap(([old, now]) => toolChanges(old, now).map((change) => ({ tool: ownNameOf(now), ...change }))),
  ];
  if (reordered) changes.push({ kind: "order", impact: "other", text: "the order of the tools changed" });
  return changes.sort(byImpact);
}

function reworded({ kind }: Pick<Change, "kind">, before?: string, after?: string): Change[] {
  return changed({ kind, before, after, impact: impactOfRewording(before, after) }, kind, '"');
}

function toolChanges(base: Tool, head: Tool): Change[] {
  const [before, after] = [base.name, head.name];
  const renamed: Change = {
    kind: "renamed",
    before,
    after,
    impact: "breaking",
    text: `offered as ${after}, was ${before}`,
  };
  return [
    ...(before === after ? [] : [renamed]),
    ...reworded({ kind: "description" }, base.description, head.description),
    ...inputChanges(base.inputSchema, head.inputSchema),
    ...outputChanges(base.outputSchema, head.outputSchema),
    ...changedKeys(base.annotations ?? {}, head.annotations ?? {}).flatMap((key) =>
      changed({ kind: "annotations", ...key, impact: "other" }, `annotation ${key.name}`),
    ),
  ];
}

function inputChanges(base: JsonObject, head: JsonObject): Change[] {
  if (JSON.stringify(base) === JSON.stringify(head)) return [];
  const [old, now] = [propertiesOf(base), propertiesOf(head)];
  const changes = schemaEffects(base, head).map((effect): Change => {
    const { impact, keyword = "properties", path } = effect;
    const [name] = path;
    if (name === undefined || (keyword === "required" && path.length === 1)) {
      const values = { before: jsonOf(base[keyword]), after: jsonOf(head[keyword]) };
      return { kind: "schema", name: keyword, ...values, impact, text: inWords(effect, "argument", "schema") };
    }
    const values = { before: jsonOf(old.get(name)), after: jsonOf(now.get(name)) };
    return { kind: "argument", name, ...values, impact, text: inWords(effect, "argument", "schema") };
  });

  // Whatever differs in the text and has no effect is noise.
  const explained = (kind: Change["kind"], name: string): boolean =>
    changes.some((change) => change.kind === kind && change.name === name);
  const cameOrWent = changes.some(({ kind, before, after }) => kind === "argument" && !(before && after));
  for (const key of changedKeys(Object.fromEntries(old), Object.fromEntries(now))) {
    if (explained("argument", key.name) || !key.before || !key.after) continue;
    changes.push({ kind: "argument", ...key, impact: "noise", text: "how an argument is written" });
  }
  for (const key of changedKeys({ ...base, properties: undefined }, { ...head, properties: undefined })) {
    if (explained("schema", key.name) || (key.name === "required" && cameOrWent)) continue;
    changes.push({ kind: "schema", ...key, impact: "noise", text: key.name });
  }
  return changes.length > 0 ? changes : [{ kind: "order", impact: "noise", text: "the order of a schema's keys" }];
}

/** A reader of results is broken by a field that goes, may now be missing, or may have another type. */
function outputChanges(base: JsonObject | undefined, head: JsonObject | undefined): Change[] {
  if (JSON.stringify(base) === JSON.stringify(head)) return [];
  const change = (impact: Change["impact"], text: string): Change => ({ kind: "output", impact, text });
  if (base === undefined) return [change("other", "output schema added")];
  if (head === undefined) return [change("breaking", "output schema removed")];
  const effects = schemaEffects(base, head);
  if (effects.length === 0) return [change("noise", "how an output schema is written")];
  const widened = new Set(
    schemaEffects(head, base).flatMap(({ impact, keyword, path }) =>
      impact === "breaking" && (keyword === "type" || keyword === "required") ? [[keyword, ...path].join()] : [],
    ),
  );
  return effects.map((effect) => {
    const breaks = effect.text.startsWith("removed") || widened.has([effect.keyword, ...effect.path].join());
    return change(breaks ? "breaking" : "other", inWords(effect, "result field", "output schema"));
  });
}

function inWords({ path, text }: Effect, part: string, whole: string): string {
  return path.length === 0 ? `${whole} ${text}` : `${part} ${path.join(".").replaceAll(".[]", "[]")} ${text}`;
}

function jsonOf(value: unknown): string | undefined {
  return value === undefined ? undefined : canonicalJson(value);
}

function changedKeys(base: object, head: object): { name: string; before?: string; after?: string }[] {
  const [old, now] = [new Map(Object.entries(base)), new Map(Object.entries(head))];
  return [...new Set([...old.keys(), ...now.keys()])]
    .map((name) => ({ name, before: jsonOf(old.get(name)), after: jsonOf(now.get(name)) }))
    .filter(({ before, after }) => before !== after);
}
