import { z } from "zod";
import { InputError, suggestOrList } from "../../base/errors.js";
import { type Server, shownUrl } from "../http/server.js";
import { requestJson } from "../http/transport.js";
import { ModelError } from "../types.js";
import { clientFor, hasModel, tagsSchema } from "./library.js";

export const HOW_TO_START = "Start it with `ollama serve`, or give its address in OLLAMA_HOST or --base-url.";

const showSchema = z.object({
  capabilities: z.array(z.string()).nullish(),
  template: z.string().optional(),
  modelfile: z.string().optional(),
  model_info: z.record(z.string(), z.unknown()).nullish(),
});

/** What Ollama says of itself and of one model. */
export interface Description {
  version?: string;
  digest?: string;
  /** Where a cloud model runs. */
  remoteHost?: string;
  takesTools: boolean;
  thinks: boolean;
  /** Ollama's parser for this model's own format. Null where it has none, and undefined where it does not say. */
  parser?: string | null;
  trainedContext?: number;
}

export async function describeModel(server: Server, host: string, name: string): Promise<Description> {
  const tags = tagsSchema.safeParse(await server.lookUp((signal) => clientFor(host, signal).list())).data;
  if (tags === undefined) {
    throw new ModelError(`The server at ${shownUrl(host)} is not Ollama. ${HOW_TO_START}`, { fatal: true });
  }
  const installed = tags.models.find((model) => hasModel([model.name], name));
  if (installed === undefined) {
    const names = tags.models.map((model) => model.name);
    throw new InputError(`Ollama has no model "${name}".${suggestOrList(name, names)} To get it: ollama pull ${name}`);
  }
  const [shown, about] = await Promise.all([
    server.lookUp((signal) => clientFor(host, signal).show({ model: name })),
    server.lookUp((signal) => requestJson(`${host}/api/version`, { signal })),
  ]);
  const { capabilities, template, modelfile, model_info: facts } = showSchema.safeParse(shown).data ?? {};
  if (capabilities && !capabilities.includes("completion")) {
    throw new InputError(`"${name}" cannot chat: Ollama lists it for ${capabilities.join(", ")} only.`);
  }
  const architecture = facts?.["general.architecture"];
  const trained = facts?.[`${architecture}.context_length`];
  const parser = modelfile === undefined ? undefined : (/^PARSER (\S+)/m.exec(modelfile)?.[1] ?? null);
  return {
    version: z.object({ version: z.string() }).safeParse(about).data?.version,
    digest: installed.digest,
    remoteHost: installed.remote_host,
    // The model list can leave out a capability that /api/show reports.
    takesTools: capabilities?.includes("tools") ?? template?.includes(".Tools") ?? false,
    thinks: capabilities?.includes("thinking") ?? false,
    // Ollama picks this one at each request, so no Modelfile names it.
    parser: architecture === "gptoss" || architecture === "gpt-oss" ? "harmony" : parser,
    trainedContext: typeof trained === "number" ? trained : undefined,
  };
}

/** A build from source calls itself 0.0.0, and is taken for new. */
export function isBefore({ version }: Pick<Description, "version">, release: string): boolean {
  return version !== undefined && version !== "0.0.0" && version.localeCompare(release, "en", { numeric: true }) < 0;
}

/** Ollama held a grammar back until the thinking had ended, even with thinking turned off. Harmony always thinks. */
export function ignoresFormat(model: Description): boolean {
  if (!model.thinks || model.parser === null || model.parser === "harmony") return false;
  return isBefore(model, model.parser === "gemma4" ? "0.21.1" : "0.31.2");
}
