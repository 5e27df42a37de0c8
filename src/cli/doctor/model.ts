import { existsSync } from "node:fs";
import { InputError } from "../../base/errors.js";
import type { Backend } from "../../model/backend.js";
import { chooseCallMode } from "../../model/call-mode.js";
import { hubModel } from "../../model/hub/reference.js";
import { modelOver } from "../../model/model.js";
import { openBackend } from "../../model/open.js";
import type { Model, ModelIdentity, ModelRequest, ModelSettings } from "../../model/types.js";
import { refuseUnfit } from "../../run/context.js";
import { offerWarnings } from "../../run/offer-warnings.js";
import type { ToolProvider } from "../../tools/provider.js";
import { type Check, type Examined, problemIn } from "./check.js";
import { measureSpeed, type Speed } from "./speed.js";

export type ExaminedModel = Examined & Partial<Omit<ModelIdentity, "name">> & Speed & { contextSize?: number };

const MODES = {
  native: "the model's own format",
  prompted: "JSON, as the prompt asks",
  constrained: "JSON, forced by a grammar",
};

const ONE_CALL: Omit<ModelRequest, "signal"> = {
  messages: [
    { role: "system", text: "Use the tools." },
    { role: "user", text: "Call get_weather for Oslo." },
  ],
  tools: [
    {
      name: "get_weather",
      description: "The weather in a city.",
      inputSchema: { type: "object", properties: { city: { type: "string" } }, required: ["city"] },
    },
  ],
  seed: 0,
};

/** What `run` checks when it opens a model, then a real call and the speed. It downloads and caches nothing. */
export async function examineModel(
  spec: string,
  given: ModelSettings,
  providers: ToolProvider[],
  signal?: AbortSignal,
): Promise<ExaminedModel> {
  const settings = { ...given, signal };
  const found: ExaminedModel = { name: spec, checks: [] };
  const add = (name: string, status: Check["status"], detail: string): void =>
    void found.checks.push({ name, status, detail });
  if (spec === "reference") {
    add("model", "ok", "a script, which needs nothing");
    return found;
  }

  let stage = "model";
  const warn = (text: string): void => add(stage, "warning", text);
  let backend: Backend | undefined;
  try {
    if (spec.startsWith("hf:") && !existsSync(hubModel(spec, settings.cacheDir).path)) {
      add("model", "failed", `It has not been downloaded. To get it: tooltrial demo --model ${spec}`);
      return found;
    }
    backend = await openBackend(spec, settings, warn);
    const { name: _, ...identity } = backend.identity;
    Object.assign(found, identity, { contextSize: backend.contextSize });
    const version = identity.serverVersion === undefined ? "" : `, ${identity.serverVersion}`;
    found.checks.unshift(
      { name: "reachable", status: "ok", detail: identity.backend + version },
      { name: "model", status: "ok", detail: identity.digest ? `digest ${identity.digest.slice(0, 12)}` : "no digest" },
    );

    stage = "call mode";
    const { mode, obstacle } = await chooseCallMode(backend, settings, undefined, warn);
    found.callMode = mode;
    add(stage, "ok", `${mode} (${MODES[mode]})${obstacle === undefined ? "" : `, since ${obstacle}`}`);
    found.checks.push(contextCheck(backend.contextSize, settings.contextSize));
    const model = modelOver(backend, mode, settings);
    found.checks.push(...(await toolChecks(model, providers)));

    stage = "call";
    found.checks.push(await callCheck(model, settings));
    stage = "speed";
    const speed = await measureSpeed(backend, signal);
    if (speed !== "overflow") Object.assign(found, speed);
    found.checks.push(speedCheck(speed));
  } catch (error) {
    signal?.throwIfAborted();
    add(backend === undefined && !(error instanceof InputError) ? "reachable" : stage, "failed", problemIn(error));
  } finally {
    await backend?.close();
  }
  return found;
}

function contextCheck(held: number | undefined, wanted: number): Check {
  const name = "context";
  if (held === undefined) {
    return { name, status: "warning", detail: `The server does not say. Start it with at least ${wanted} tokens.` };
  }
  if (held >= wanted) return { name, status: "ok", detail: `${held} tokens` };
  const detail = `${held} tokens, not the ${wanted} asked for. Give it more, or pass --context-size ${held}.`;
  return { name, status: "warning", detail };
}

/** A tool set that `run` would refuse fails. */
async function toolChecks(model: Model, providers: ToolProvider[]): Promise<Check[]> {
  const name = "tools";
  const checks: Check[] = [];
  const fitting: ToolProvider[] = [];
  for (const provider of providers) {
    const detail = await refuseUnfit(model, [provider]).catch(problemIn);
    if (detail === undefined) fitting.push(provider);
    else checks.push({ name, status: "failed", detail });
  }
  for (const detail of offerWarnings(model, fitting)) checks.push({ name, status: "warning", detail });
  return checks;
}

async function callCheck(model: Model, { maxOutputTokens, signal }: ModelSettings): Promise<Check> {
  const name = "call";
  const { calls, stop } = await model.complete({ ...ONE_CALL, signal });
  const call = calls.find((each) => each.name === "get_weather" && !each.malformed);
  if (call)
    return { name, status: "ok", detail: `made a simple call${call.recovered ? ", wrapped in other text" : ""}` };
  if (stop === "context_overflow") {
    return { name, status: "failed", detail: "A prompt with one small tool does not fit. Give it a larger context." };
  }
  const isCut = stop === "output_limit";
  const other = model.identity.callMode === "constrained" ? "a larger model" : "--calls constrained";
  const problem = isCut ? `none within ${maxOutputTokens} tokens. Raise --max-output-tokens, or try` : "none. Try";
  return { name, status: "warning", detail: `Asked for one simple call, it made ${problem} ${other}.` };
}

function speedCheck(speed: Speed | "overflow"): Check {
  const name = "speed";
  if (speed === "overflow")
    return { name, status: "warning", detail: "Not measured, since no prompt fits the context." };
  const { promptTokensPerSecond: reads, outputTokensPerSecond: writes } = speed;
  if (writes === undefined) {
    const detail = "The server counts no tokens, so a run's counts will be estimates. Use one that reports usage.";
    return { name, status: "warning", detail };
  }
  return {
    name,
    status: "ok",
    detail: `writes about ${writes} tokens a second${reads ? `, reads about ${reads}` : ""}`,
  };
}
