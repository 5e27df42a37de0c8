import type { Override } from "./format.js";
import { pointerTo } from "./schema-edits.js";

export function mergeOverrides(
  parent: Record<string, Override>,
  child: Record<string, Override>,
): Record<string, Override> {
  const merged = new Map(Object.entries(parent));
  for (const [tool, override] of Object.entries(child)) {
    const base = merged.get(tool);
    const both = base?.arguments && { arguments: { ...base.arguments, ...override.arguments } };
    const schema = base?.schema && { schema: mergeSchemaEdits(base.schema, override) };
    merged.set(tool, { ...base, ...override, ...both, ...schema });
  }
  return Object.fromEntries(merged);
}

/** Edits of a schema are made in order and after `arguments`, so the parent's give way where the child has its own. */
function mergeSchemaEdits(parent: Record<string, unknown>, child: Override): Record<string, unknown> {
  const described = Object.keys(child.arguments ?? {}).map((name) => pointerTo(["properties", name, "description"]));
  const replaced = new Set([...described, ...Object.keys(child.schema ?? {})]);
  return {
    ...Object.fromEntries(Object.entries(parent).filter(([pointer]) => !replaced.has(pointer))),
    ...child.schema,
  };
}
