import { forCsv } from "../../base/escape.js";
import { METRIC_NAMES, METRICS } from "./metrics.js";
import type { Summary } from "./types.js";
import { partsOf } from "./view.js";

const HEADER =
  "model,script,toolset,metric,episodes,errors,value,low,high,estimated," +
  "base,scope,pairs,base_value,head_value,difference,difference_low,difference_high,p,adjusted_p,verdict,reason,advice,finding";

type Field = string | number | boolean | null | undefined;

/** One row for each arm and metric, with its comparison against the base. */
export function renderCsv(summary: Summary): string {
  const rows = partsOf(summary).flatMap(({ arms, comparisons }) =>
    arms.flatMap((arm) =>
      METRIC_NAMES.map((metric): Field[] => {
        const { ofArm, estimatedIf } = METRICS[metric];
        const own = ofArm(arm);
        const rate = typeof own === "number" ? { value: own, low: null, high: null } : own;
        const versus = comparisons.find((each) => each.metric === metric && each.head === arm.toolset);
        const estimated = estimatedIf !== undefined && arm.tokens?.[estimatedIf] === true;
        return [
          ...[arm.model, arm.script, arm.toolset, metric, arm.episodes, arm.errors],
          ...[rate?.value, rate?.low, rate?.high, estimated],
          ...[versus?.base, versus?.scope, versus?.pairs, versus?.baseValue, versus?.headValue],
          ...[versus?.difference, versus?.low, versus?.high, versus?.p, versus?.adjustedP],
          ...[versus?.verdict, versus?.reason, metric === "solved" ? arm.advice.join(" ") : null, versus?.finding],
        ];
      }),
    ),
  );
  return [HEADER, ...rows.map((row) => row.map(fieldText).join(","))].map((line) => `${line}\n`).join("");
}

export function fieldText(field: Field): string {
  if (typeof field === "number") return String(Number(field.toPrecision(10)));
  return typeof field === "string" ? forCsv(field) : String(field ?? "");
}
