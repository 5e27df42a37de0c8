import { wordsOf } from "../../base/words.js";
import type { JsonObject, ToolDefinition } from "../../tools/mcp/types.js";
import { formsOf, propertiesOf, requiredOf } from "../../tools/schema-forms.js";

export interface Argument {
  name: string;
  /** With the arguments that hold it, as in `sort.direction`. */
  path: string;
  nested: boolean;
  required: boolean;
  /** Its alternatives and, for a list, those of its items. */
  forms: JsonObject[];
  /** From its schema or, failing that, from its entry in the tool's description. */
  description: string;
}

/** A tool's arguments at every depth. One that several paths share is listed once. */
export function argumentsOf({ inputSchema, description = "" }: ToolDefinition): Argument[] {
  const entries = docstringEntries(description);
  const seen = new Set<unknown>();
  const found: Argument[] = [];
  const enter = (holders: JsonObject[], parent?: string): void => {
    for (const holder of holders) {
      if (seen.has(holder.properties)) continue;
      seen.add(holder.properties);
      for (const [name, schema] of propertiesOf(holder)) {
        const own = formsOf(schema, inputSchema);
        const forms = [...own, ...own.flatMap(({ items }) => (items ? formsOf(items, inputSchema) : []))];
        const said = new Set(forms.flatMap(({ description }) => (typeof description === "string" ? description : [])));
        const nested = parent !== undefined;
        found.push({
          name,
          path: nested ? `${parent}.${name}` : name,
          nested,
          required: requiredOf(holder).includes(name),
          forms,
          description: [...said].join(" ").trim() || (entries.get(name) ?? ""),
        });
      }
    }
  };
  enter(formsOf(inputSchema, inputSchema));
  // The list grows as it is read, so that outer arguments come first.
  for (const argument of found) enter(argument.forms, argument.path);
  return found;
}

/** Lines such as `limit (int): how many`, `- limit - how many` and `:param limit: how many`, as docstrings have them. */
function docstringEntries(description: string): Map<string, string> {
  const entry = /^(?:[-*] |:param |@param )?[`*]{0,2}([\w-]+)[`*]{0,2}(?: ?\([^()]*\))?(?::| [-–—]) (.+)/;
  const lines = description.split("\n").map((line) => entry.exec(line.trim()));
  return new Map(lines.flatMap((match) => (match ? [[match[1] ?? "", match[2] ?? ""]] : [])));
}

/** Neither it nor any of its fields says what it is. A fixed value and a title of several words do. */
export function isUndescribed(argument: Argument, all: Argument[]): boolean {
  const titled = argument.forms.some(
    ({ title }) => typeof title === "string" && wordsOf(title).length > wordsOf(argument.name).length + 1,
  );
  const fixed = argument.forms.every((form) => Array.isArray(form.enum) && form.enum.length === 1);
  const fields = all.filter(({ path }) => path.startsWith(`${argument.path}.`));
  return !titled && !fixed && [argument, ...fields].every(({ description }) => description === "");
}
