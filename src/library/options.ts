import { didYouMean, InputError } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import type { Document } from "../base/input/documents.js";
import type { CustomModel } from "../model/custom.js";
import type { Scorer } from "../run/scorer.js";
import { FIELD_NAMES, type Provided, type SettingsInput } from "../run/settings.js";
import { isServerObject, type ServerObject } from "../tools/mcp/types.js";

type OneOrMore<T> = T | T[];

/** What a file would hold, as an object. Paths in it start from the current folder. */
type Data = object;

/** A reference as on the command line, a tool set or a snapshot as data, or a server in this process. */
export type ToolsetInput = string | ServerObject | Data;

export interface Inputs {
  scenarios?: OneOrMore<string | Data>;
  toolsets?: OneOrMore<ToolsetInput>;
  model?: OneOrMore<string | CustomModel>;
}

/** `Options` with objects allowed beside the names. */
export type WithObjects<Options> = Omit<Options, keyof Inputs> & Pick<Inputs, keyof Inputs & keyof Options>;

/** The names of a function's options. As a record, so that the compiler notices one that is missing. */
export type Known<Options> = Record<Exclude<keyof Options, keyof SettingsInput>, true>;

export function settingNames(...without: string[]): string[] {
  return FIELD_NAMES.filter((name) => !without.includes(name));
}

/** A mistyped option would otherwise leave its default in force, and give a number for something else. */
export function refuseUnknown(action: string, options: unknown, known: string[]): void {
  if (!isRecord(options)) throw new InputError(`${action} takes its options as an object.`);
  const unknown = Object.keys(options).filter((name) => !known.includes(name) && options[name] !== undefined);
  const problems = unknown.map((name) => ({ message: `${action} has no option "${name}".${didYouMean(name, known)}` }));
  if (problems.length > 0) throw new InputError(problems);
}

type Named<Options> = {
  [Key in keyof Options]: Key extends keyof Inputs
    ? string[]
    : Key extends "base" | "head" | "toolset"
      ? string
      : Options[Key];
};

/** Puts a label in each object's place. From here on the options read like flags, and `provided` has the objects. */
export function labelObjects<Options extends object>(options: Options): Named<Options> & { provided: Provided } {
  const { scorer, ...flags } = options as Record<string, unknown> & { scorer?: Scorer };
  if (scorer !== undefined && typeof scorer !== "function") throw new InputError("scorer must be a function.");
  const documents = new Map<string, Document>();
  const customModels = new Map<string, CustomModel>();

  const labelData = (value: unknown, file: string): unknown => {
    if (!isServerObject(value) && !isRecord(value)) return value;
    documents.set(file, {
      file,
      value: isServerObject(value) ? { name: file, server: value } : value,
      lineOf: () => undefined,
    });
    return file;
  };
  const labelModel = (value: unknown): unknown => {
    if (typeof value === "string") return value;
    const { name, chat } = Object(value) as Partial<CustomModel>;
    if (!name || typeof chat !== "function") throw new InputError("A model object needs a name and a chat function.");
    if ((customModels.get(`custom:${name}`) ?? value) !== value)
      throw new InputError(`Two models are named "${name}".`);
    customModels.set(`custom:${name}`, value as CustomModel);
    return `custom:${name}`;
  };

  for (const [key, value] of Object.entries(flags)) {
    if (value === undefined) continue;
    if (key === "model") flags[key] = [value].flat().map(labelModel);
    if (["base", "head", "toolset"].includes(key)) flags[key] = labelData(value, key);
    if (key === "scenarios" || key === "toolsets")
      flags[key] = [value].flat().map((each, at) => labelData(each, `${key}[${at}]`));
  }
  return { ...(flags as Named<Options>), provided: { documents, customModels, scorer } };
}
