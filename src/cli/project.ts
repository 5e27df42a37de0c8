import { InputError } from "../base/errors.js";
import { loadSettings } from "../run/settings.js";

// What a bare command means in a folder that `init` set up. `how` tells the user how to name the file instead.

export const FROM_PROJECT = "(default: the one in tooltrial.yaml)";

export function projectToolset(how = "Name a tool set."): string {
  const [only, second] = loadSettings({}, { toolsets: [] }).toolsets;
  if (only !== undefined && second === undefined) return only;
  throw new InputError(`${how} It may be left out only where tooltrial.yaml names one, as after "tooltrial init".`);
}

export function projectTaskFile(how: string): string {
  const [only = "", second] = loadSettings({}, { scenarios: [] }).scenarios;
  if (/\.(ya?ml|json)$/i.test(only) && second === undefined) return only;
  throw new InputError(`${how} It may be left out only where tooltrial.yaml names one file under "scenarios".`);
}
