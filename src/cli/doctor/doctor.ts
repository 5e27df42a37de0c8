import { oneLine } from "../../base/columns.js";
import { plural } from "../../base/figures.js";
import { textTable } from "../../base/table.js";
import { fitContext } from "../../run/context.js";
import { modelSpecs } from "../../run/models.js";
import type { Settings } from "../../run/settings.js";
import { loadToolsets } from "../../tools/load.js";
import { openToolset } from "../../tools/open.js";
import type { ToolProvider } from "../../tools/provider.js";
import { type Check, type Examined, problemIn } from "./check.js";
import { type ExaminedModel, examineModel } from "./model.js";

export interface Examination {
  format: 1;
  /** No check failed. A warning does not count. */
  ok: boolean;
  models: ExaminedModel[];
  toolsets: Examined[];
}

/** Checks every configured tool set and model, going on past those that fail. It calls no tool. */
export async function examine(settings: Settings, signal?: AbortSignal): Promise<Examination> {
  const providers: ToolProvider[] = [];
  const toolsets: Examined[] = [];
  const models: ExaminedModel[] = [];
  try {
    for (const toolset of loadToolsets(settings.toolsets, { crowd: settings.crowd })) {
      signal?.throwIfAborted();
      const checks: Check[] = [];
      const name = toolset.kind === "live" ? "server" : "tools";
      const warn = (detail: string): void => void checks.push({ name, status: "warning", detail });
      try {
        const provider = await openToolset(toolset, { ...settings, record: undefined, warn, signal });
        providers.push(provider);
        checks.unshift({ name, status: "ok", detail: `offers ${plural(provider.tools.length, "tool")}` });
        provider.warnings.forEach(warn);
      } catch (error) {
        checks.push({ name, status: "failed", detail: problemIn(error) });
      }
      toolsets.push({ name: toolset.name, checks });
    }
    // The context check shows the size that this settles on.
    const fitted = fitContext(settings, providers, () => {});
    for (const spec of modelSpecs(settings)) models.push(await examineModel(spec, fitted, providers, signal));
  } finally {
    await Promise.all(providers.map((provider) => provider.close()));
  }
  const ok = [...models, ...toolsets].every(({ checks }) => checks.every(({ status }) => status !== "failed"));
  return { format: 1, ok, models, toolsets };
}

export function examinationText({ ok, models, toolsets }: Examination): string {
  const examined = [...models, ...toolsets];
  const row = ({ name, status, detail }: Check): string[] => [
    "",
    status === "failed" ? "FAILED" : status,
    name,
    detail,
  ];
  // One table, so that the columns line up from block to block.
  const lines = textTable(
    examined.flatMap(({ checks }) => checks.map(row)),
    { textColumns: "all" },
  );
  const blocks = examined.flatMap(({ name, checks }) => [oneLine(name), ...lines.splice(0, checks.length)]);
  return [...blocks, "", ok ? "Ready to run." : "Fix what failed, then run this again."].join("\n");
}
