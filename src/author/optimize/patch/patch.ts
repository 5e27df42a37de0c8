import { relative, sep } from "node:path";
import { plural } from "../../../base/figures.js";
import { groupBy } from "../../../base/lists.js";
import { pathOf, valueAt } from "../../../tools/live/schema-edits.js";
import type { Definitions } from "../../../tools/live/snapshot.js";
import type { ToolDefinition } from "../../../tools/mcp/types.js";
import { someOf } from "../../inspect/finding.js";
import { textsUnder } from "../../inspect/lean-schema.js";
import { passagesOf, placeOf } from "../passages.js";
import { schemaDifference } from "../schema-difference.js";
import { literalsOf, type Replacement, removalOf } from "./literals.js";
import { readSources, type Source } from "./sources.js";
import { unifiedDiff } from "./unified-diff.js";

export interface Patch {
  /** The paths in `diff` start from here. */
  folder: string;
  diff: string;
  /** What `diff` leaves to do. `after` is absent where a text goes, and where there is no text. */
  byHand: { place: string; reason: string; after?: string }[];
}

/** One place where the server lists a text. */
interface Use {
  place: string;
  before: string;
  after?: string;
}

/** A diff of the server's source that makes it list `after`, as far as its texts can be found. It changes no file. */
export function patchFor(folder: string, before: Definitions, after: Definitions, skipped: string[]): Patch {
  const sources = readSources(folder, skipped);
  const pairs = before.tools.map((tool, index) => [tool, after.tools[index] as ToolDefinition] as const);
  const uses = [
    { place: "instructions", before: before.instructions ?? "", after: after.instructions ?? "" },
    ...pairs.flatMap(([old, now]) => usesOf(old, now)),
  ];
  const ofResults = before.tools.flatMap(({ outputSchema }) => textsUnder("description", outputSchema));
  const replacements = new Map<Source, Replacement[]>();
  const byHand: Patch["byHand"] = [];
  for (const same of groupBy(uses, (use) => use.before).values()) {
    const changed = same.filter((use) => use.after !== use.before);
    const found = changed.length === 0 ? [] : locate(same, sources, ofResults);
    if (typeof found === "string") byHand.push(...changed.map(({ place, after }) => ({ place, reason: found, after })));
    else
      for (const [source, replacement] of found)
        replacements.set(source, [...(replacements.get(source) ?? []), replacement]);
  }
  for (const [old, now] of pairs.filter(([old, now]) => old.name !== now.name)) {
    byHand.push({ place: `${old.name}, name`, reason: "code may depend on a name", after: now.name });
  }
  const reshaped = pairs.filter(([old, now]) => changesMoreThanWords(old, now)).map(([{ name }]) => name);
  if (reshaped.length > 0) {
    const reason = 'remove the keys that are null under "schema" in the tool set, or search again with --keep-schemas';
    byHand.push({ place: `the schemas of ${someOf(reshaped)}`, reason });
  }
  const diffs = sources.flatMap((source) => {
    const some = replacements.get(source);
    return some ? unifiedDiff(relative(folder, source.file).replaceAll(sep, "/"), source.text, some) : [];
  });
  return { folder, diff: diffs.join(""), byHand };
}

function usesOf(old: ToolDefinition, now: ToolDefinition): Use[] {
  const texts = new Map(passagesOf(now).map(({ pointer, text }) => [pointer, text]));
  const stays = (pointer = "/description"): boolean =>
    valueAt(now.inputSchema, pathOf(pointer).slice(0, -1)) !== undefined;
  const passages = passagesOf({ ...old, description: old.description ?? "" }).filter(
    ({ pointer, repeats }) => !repeats && stays(pointer),
  );
  return passages.map((passage) => ({
    place: `${old.name}, ${placeOf(passage)}`,
    before: passage.text,
    after: texts.get(passage.pointer) ?? (passage.text === "" ? "" : undefined),
  }));
}

function changesMoreThanWords(old: ToolDefinition, now: ToolDefinition): boolean {
  const worded = new Set(passagesOf(old).flatMap(({ pointer, repeats }) => (repeats ? [] : pointer)));
  return Object.keys(schemaDifference(old.inputSchema, now.inputSchema)).some((pointer) => !worded.has(pointer));
}

/** The replacements for all the uses of one text, or why there are none. */
function locate(uses: [Use, ...Use[]], sources: Source[], ofResults: string[]): [Source, Replacement][] | string {
  const [{ before, after }] = uses;
  if (before === "") return "there is no text to replace";
  if (uses.some((use) => use.after !== after)) return "the same text changes differently elsewhere";
  if (ofResults.includes(before)) return "an output schema has the same text, and keeps it";
  const found = sources.flatMap((source) => literalsOf(before, source.text).map((literal) => ({ source, literal })));
  if (found.length === 0) return "not found as plain literals";
  if (found.length !== 1 && found.length !== uses.length) return `found ${plural(found.length, "time")}`;
  const replacements = found.flatMap(({ source, literal }): [Source, Replacement][] => {
    const replacement =
      after === undefined ? removalOf(literal, source.text) : { ...literal, text: literal.write(after) };
    return replacement ? [[source, replacement]] : [];
  });
  return replacements.length === found.length ? replacements : "more than its literal has to go";
}
