import { editSchema, pathOf } from "../../../tools/live/schema-edits.js";
import type { JsonObject, OfferedTool } from "../../../tools/mcp/types.js";
import { withoutGenerated, withoutUnusedDefinitions } from "../../inspect/lean-schema.js";
import { type Edit, withTool } from "../design.js";
import { passagesOf } from "../passages.js";
import { schemaDifference } from "../schema-difference.js";

/** Without `$schema`, MCP reads a schema as 2020-12, and other drafts read these differently. */
const DEPENDS_ON_DRAFT =
  /"(?:additionalItems|prefixItems|dependencies|dependent(?:Required|Schemas)|unevaluated\w+|m(?:in|ax)Contains|\$(?:recursive|dynamic)\w+|\$anchor)":|"items":\[|"exclusiveM\w+":(?:true|false)|"\$?id":"/;
const ANNOTATIONS = new Set(["$ref", "description", "title", "default", "examples", "$comment"]);

/** For each tool, the removal of what tells a model nothing. Its schema accepts exactly what it did. */
export function schemaNoise(tools: OfferedTool[]): Edit[] {
  return tools.flatMap((tool): Edit[] => {
    const used = withoutUnusedDefinitions(tool.inputSchema);
    const unused = Object.keys(schemaDifference(tool.inputSchema, used));
    const generated = Object.keys(schemaDifference(used, withoutGenerated(used))).filter((pointer) => {
      // Even a bound of 2^53 refuses something.
      if (/\/m(in|ax)imum$/.test(pointer)) return false;
      return !pointer.endsWith("/$schema") || !dependsOnDraft(used);
    });
    const repeated = passagesOf({ ...tool, inputSchema: used }).flatMap(
      ({ repeats, pointer }) => (repeats && pointer) || [],
    );
    const removals = Object.fromEntries([...unused, ...generated, ...repeated].map((pointer) => [pointer, null]));
    const names = [
      ...unused.map((pointer) => `unused ${pathOf(pointer)[0]}`),
      ...generated.map((pointer) => pathOf(pointer).at(-1)?.replace("default", "default: null")),
      ...repeated.map(() => "descriptions given twice"),
    ];
    if (names.length === 0) return [];
    const lean = (each: OfferedTool): OfferedTool => ({
      ...each,
      inputSchema: editSchema(each.inputSchema, removals).schema,
    });
    return [
      {
        kind: "schema",
        tools: [tool.ownName],
        where: [...new Set(names)].join(", "),
        apply: (design) => withTool(design, tool.ownName, lean),
      },
    ];
  });
}

function dependsOnDraft(schema: JsonObject): boolean {
  if (String(schema.$schema).includes("2020-12")) return false;
  return DEPENDS_ON_DRAFT.test(JSON.stringify(schema)) || hasRuleBesideReference(schema);
}

/** Draft 7 ignores it, and later drafts do not. */
function hasRuleBesideReference(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return false;
  const isHere = "$ref" in node && Object.keys(node).some((key) => !ANNOTATIONS.has(key));
  return isHere || Object.values(node).some(hasRuleBesideReference);
}
