import { type Generated, type GenerateOptions, generateTasks } from "../author/tasks/generate/generate.js";
import { InputError } from "../base/errors.js";
import { openModel } from "../model/open.js";
import type { Model } from "../model/types.js";
import type { Settings } from "../run/settings.js";
import { inform, interruptSignal, warn } from "./output.js";

export function refuseScriptAsWriter(spec: string | undefined): void {
  if (spec === "reference") throw new InputError("reference is a script, and cannot write. Name a model in --model.");
}

export function openWriter(spec: string, settings: Settings): Promise<Model> {
  return openModel(spec, { ...settings, calls: "prompted" }, warn);
}

/** Shows each task as it is written, and closes the model. `resume` names the command that would go on after a failure. */
export async function writeTasks(options: GenerateOptions & { verbose?: boolean }, resume: string): Promise<Generated> {
  let saved = 0;
  try {
    return await generateTasks({
      ...options,
      signal: interruptSignal(),
      onDraft({ prompt, fault, tool, done, total }) {
        saved = done;
        if (fault === undefined) inform(`${done}/${total} ${prompt}`);
        else if (options.verbose) inform(`dropped for ${tool}, as it ${fault}${prompt && `: ${prompt}`}`);
      },
    });
  } catch (error) {
    if (saved > 0) inform(`What was written so far is in ${options.output}. ${resume} goes on from there.`);
    throw error;
  } finally {
    await options.model.close();
  }
}
