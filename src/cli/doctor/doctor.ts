import { forTerminal } from "../../base/escape.js";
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
        const count = provider.tools.length;
        checks.unshift({ name, status: "ok", detail: `offers ${count} ${count === 1 ? "tool" : "tools"}` });
        provider.warnings.forEach(warn);
      } catch (error) {
        checks.push({ name, status: "failed", detail: problemIn(error) });
      }
      toolsets.push({ name: toolset.name, checks });
    }
    for (const spec of modelSpecs(settings)) models.push(await examineModel(spec, settings, providers, signal));
  } finally {
    await Promise.all(providers.map((provider) => provider.close()));
  }
  const ok = [...models, ...toolsets].every(({ checks }) => checks.every(({ status }) => status !== "failed"));
  return { format: 1, ok, models, toolsets };
}

export function examinationText({ ok, models, toolsets }: Examination): string {
  const line = ({ name, status, detail }: Check): string =>
    `  ${(status === "failed" ? "FAILED" : status).padEnd(9)}${name.padEnd(11)}${detail.replaceAll("\n", `\n${" ".repeat(22)}`)}`;
  const blocks = [...models, ...toolsets].map(({ name, checks }) => [name, ...checks.map(line)].join("\n"));
  return forTerminal(`${blocks.join("\n")}\n\n${ok ? "Ready to run." : "Mend what failed, then run this again."}`);
}
