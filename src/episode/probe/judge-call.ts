import { isRecord } from "../../base/input/conform.js";
import type { Matcher } from "../../scenario/task.js";
import { argumentProblem } from "../../tools/mcp/schema.js";
import type { JsonObject } from "../../tools/mcp/types.js";
import type { CallJudge, Verdict } from "./decision.js";
import { type Draft, endsInString, memberOf } from "./draft.js";
import { isEnforced } from "./enforced.js";
import { foresee } from "./foresee.js";

type Matchers = Record<string, Matcher>;

/** Judges arguments as the scorer does, but as early as it can: they must fit the schema, and one set of matchers. */
export function callJudge(schema: JsonObject, alternatives: Matchers[]): CallJudge {
  const properties = isRecord(schema.properties) ? schema.properties : {};
  const keys = Object.keys(properties);
  const keysAreEnforced = isEnforced({ ...schema, properties: Object.fromEntries(keys.map((key) => [key, true])) }, 0);
  const unenforced = keys.filter((key) => !isEnforced(properties[key], 1));
  const withoutRequired = { ...schema, required: [] };

  function schemaVerdict(draft: Draft | undefined): Verdict | undefined {
    const verdictOf = (wrong: string | undefined): Verdict => (wrong === undefined ? "right" : { wrong });
    if (draft?.kind === "whole") return verdictOf(argumentProblem(schema, draft.value as JsonObject));
    if (!keysAreEnforced) return undefined;
    const written = draft?.kind === "object" ? draft.entries : new Map();
    const verdict = verdictOf(argumentProblem(withoutRequired, Object.fromEntries(written)));
    return verdict !== "right" || unenforced.every((key) => written.has(key)) ? verdict : undefined;
  }

  return {
    judge(draft) {
      const valid = schemaVerdict(draft);
      if (typeof valid === "object") return valid;
      const outlooks = alternatives.map((matchers) =>
        Object.entries(matchers).map(([key, matcher]) => ({ key, outlook: foresee(matcher, memberOf(draft, key)) })),
      );
      const failed = outlooks.map((each) => each.find(({ outlook }) => outlook === "no")?.key);
      if (failed.every((key) => key !== undefined)) return { wrong: `the wrong ${failed[0]}` };
      return outlooks.some((each) => each.every(({ outlook }) => outlook === "yes")) ? valid : undefined;
    },

    isFree(draft) {
      if (draft?.kind !== "object" || draft.key === undefined || !endsInString(draft)) return false;
      const hasPattern = JSON.stringify(properties[draft.key] ?? {}).includes('"pattern":"');
      return !hasPattern && alternatives.every((has) => foresee({ has }, draft) !== "now");
    },
  };
}
