import type { Design, ToolSpec } from "../../../../tools/simulated/format.js";

/** One setting of a factor, and the design that has it. It may be the setting that the design has already. */
export interface Level {
  name: string;
  design: Design;
}

/** A tool for which `change` gives nothing is taken out. */
export function mapTools(design: Design, change: (tool: ToolSpec, key: string) => ToolSpec | undefined): Design {
  const tools = Object.entries(design.tools).flatMap(([key, tool]): [string, ToolSpec][] => {
    const changed = change(tool, key);
    return changed ? [[key, changed]] : [];
  });
  return { ...design, tools: Object.fromEntries(tools) };
}

export function mapValues<T>(record: Record<string, T>, change: (value: T, key: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

export function textsOf({ description, comment, arguments: args }: ToolSpec): string {
  return [description, comment, ...Object.values(args).map((each) => each.description)].join("\n");
}

export function withSentence(text: string | undefined, sentence: string | undefined): string {
  return [text?.trim().replace(/(?<![.!?])$/, "."), sentence?.trim()].filter((part) => part && part !== ".").join(" ");
}
