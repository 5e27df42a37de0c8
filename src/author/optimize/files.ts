import { accessSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { stringify } from "yaml";
import { InputError } from "../../base/errors.js";
import type { Override } from "../../tools/live/format.js";
import type { Definitions } from "../../tools/live/snapshot.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import type { Design } from "./design.js";
import { schemaDifference } from "./schema-difference.js";
import type { Subject } from "./subject.js";

export interface OutputFiles {
  toolset: string;
  /** The best design so far, until it has been tested. */
  untested: string;
  /** What a server lists once it has every edit. */
  snapshot: string;
  plot: string;
}

/** Refuses now what would fail, or destroy an input, after the search. */
export function outputFiles(output: string, inputs: string[]): OutputFiles {
  const ending = extname(output);
  if (!/^\.(ya?ml|json)$/i.test(ending))
    throw new InputError(`--output is a tool set, so end it in .yaml or .json, not "${output}".`);
  const stem = output.slice(0, -ending.length);
  const files = {
    toolset: output,
    untested: `${stem}.untested${ending}`,
    snapshot: `${stem}.measured.snapshot.json`,
    plot: `${stem}.svg`,
  };
  const read = inputs.filter(existsSync).map((file) => realpathSync(file));
  for (const file of Object.values(files).filter(existsSync)) {
    if (read.includes(realpathSync(file)))
      throw new InputError(`--output would replace ${file}, which is an input. Choose another name.`);
    if (!statSync(file).isFile()) throw new InputError(`--output: ${file} is not a file. Choose another name.`);
  }
  let folder = dirname(resolve(output));
  while (!existsSync(folder)) folder = dirname(folder);
  if (!statSync(folder).isDirectory())
    throw new InputError(`--output: ${folder} is not a folder. Choose another name.`);
  accessSync(folder, constants.W_OK);
  return files;
}

/** An ordinary tool set that extends the subject and offers this design. */
export function toolsetText(subject: Subject, design: Design, file: string, description: string): string {
  const { original, toolset } = subject;
  const overrides = design.tools
    .map((tool, index) => [tool.ownName, overrideOf(original.tools[index] as OfferedTool, tool)] as const)
    .filter(([, override]) => Object.keys(override).length > 0);
  const parent = relative(dirname(resolve(file)), resolve(toolset.document.file)).replaceAll(sep, "/");
  const value = {
    format: 1,
    name: `${toolset.name}-optimized`,
    description,
    extends: /^\.\.\/|^[a-z]:/i.test(parent) ? parent : `./${parent}`,
    ...(design.instructions !== original.instructions && { instructions: design.instructions }),
    override: Object.fromEntries(overrides),
  };
  return /\.json$/i.test(file)
    ? `${JSON.stringify(value, null, 2)}\n`
    : stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });
}

function overrideOf(before: OfferedTool, after: OfferedTool): Override {
  const schema = schemaDifference(before.inputSchema, after.inputSchema);
  return {
    ...(after.name !== before.name && { name: after.name }),
    ...(after.description !== before.description && { description: after.description }),
    ...(Object.keys(schema).length > 0 && { schema }),
  };
}

/** The server's own list, with each tool that is offered as the design has it. */
export function measuredDefinitions({ listed, toolset }: Subject, design: Design): Definitions {
  const tools = listed.tools.map((tool) => {
    const { name, description, inputSchema } =
      design.tools.find(({ ownName, foreign }) => !foreign && ownName === tool.name) ?? tool;
    return { ...tool, name, description, inputSchema };
  });
  return {
    instructions: toolset.instructions === false ? listed.instructions : (design.instructions ?? listed.instructions),
    tools,
  };
}
