import type { JsonObject } from "../mcp/types.js";
import type { CallSpec, TimeStyle, ToolSpec } from "./format.js";
import { bindingsOf, own, parseReference } from "./references.js";
import { fieldsOf, itemOf, type Shape, shapeOf } from "./shapes.js";
import { TIME_STYLES } from "./time-styles.js";

/** Requires nothing, because a call whose reference is empty is left out of the result. */
export function outputSchemaOf(tool: ToolSpec, time: TimeStyle): JsonObject {
  const properties: JsonObject = tool.comment ? { _comment: { type: "string" } } : {};
  for (const [name, call] of Object.entries(tool.calls)) {
    if (call.hidden) continue;
    const fields = fieldsOf(call.op);
    const item = call.fields
      ? Object.fromEntries(call.fields.map((field) => [field, fields[field] ?? {}]))
      : itemOf(shapeOf(call.op) ?? {});
    properties[name] = schemaOf(returnsList(call, tool) ? [item] : item, time);
    if (call.limit !== undefined) properties[`${name}_total`] = { type: "integer" };
    if (call.page !== undefined) properties.next_page = { type: "integer" };
  }
  return { type: "object", properties };
}

/** Its operation returns a list, or it runs once for each item of one. */
export function returnsList(call: CallSpec, tool: ToolSpec): boolean {
  return (
    Array.isArray(shapeOf(call.op)) ||
    bindingsOf(call).some(([, value]) => {
      const reference = parseReference(value);
      const source = reference && own(tool.calls, reference.source);
      return source && (Array.isArray(fieldsOf(source.op)[reference.field]) || returnsList(source, tool));
    })
  );
}

function schemaOf(shape: Shape, time: TimeStyle): JsonObject {
  if (Array.isArray(shape)) return { type: "array", items: schemaOf(shape[0], time) };
  if (typeof shape === "string") {
    return { type: [shape === "time" ? TIME_STYLES[time].type : shape === "number" ? "number" : "string", "null"] };
  }
  const properties = Object.entries(shape).map(([field, inner]) => [field, schemaOf(inner, time)]);
  return { type: ["object", "null"], properties: Object.fromEntries(properties) };
}
