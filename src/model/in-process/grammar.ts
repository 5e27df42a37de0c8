import { isRecord } from "../../base/input/conform.js";
import type { JsonObject } from "../../tools/mcp/types.js";

/** White space is bounded so that a model cannot spend its whole reply on it. So are digits, at a 128-bit id. */
const JSON_RULES = String.raw`
gap ::= | " " | "\n"{1,2} [ \t]{0,20}
string ::= "\"" ([^"\\\x00-\x1F\x7F] | "\\" (["\\/bfnrt] | "u" [0-9a-fA-F]{4}))* "\""
integer ::= "-"? ("0" | [1-9] [0-9]{0,38})
number ::= integer ("." [0-9]{1,16})? ([eE] [-+]? [0-9]{1,2})?
boolean ::= "true" | "false"
null ::= "null"
array ::= "[" gap (value ("," gap value)* gap)? "]"
object ::= "{" gap (string ":" gap value ("," gap string ":" gap value)* gap)? "}"
value ::= string | number | boolean | null | array | object
`;

const SCALARS = new Set<unknown>(["string", "integer", "number", "boolean", "null"]);

type Define = (body: string) => string;

/**
 * A GBNF grammar for JSON of this shape. node-llama-cpp's own converter makes every property required,
 * which would force a model to fill in a tool's optional arguments.
 */
export function grammarFor(schema: JsonObject): string {
  const names = new Map<string, string>();
  const define: Define = (body) => {
    if (!names.has(body)) names.set(body, `rule${names.size}`);
    return names.get(body) as string;
  };
  const root = ruleFor(schema, define);
  return [`root ::= ${root}`, ...[...names].map(([body, name]) => `${name} ::= ${body}`), JSON_RULES].join("\n");
}

function ruleFor(schema: unknown, define: Define): string {
  if (!isRecord(schema)) return "value";
  const either = (rules: string[]): string => (rules.length > 0 ? define(rules.join(" | ")) : "value");
  if ("const" in schema) return literal(schema.const);
  if (Array.isArray(schema.enum)) return either(schema.enum.map(literal));
  if (Array.isArray(schema.oneOf)) return either(schema.oneOf.map((option) => ruleFor(option, define)));
  if (Array.isArray(schema.type)) return either(schema.type.map((type) => ruleFor({ ...schema, type }, define)));
  if (SCALARS.has(schema.type)) return schema.type as string;
  if (schema.type === "array") {
    const item = ruleFor(schema.items, define);
    return define(`"[" gap (${item} ("," gap ${item})* gap)? "]"`);
  }
  return schema.type === "object" || isRecord(schema.properties) ? objectRule(schema, define) : "value";
}

/** Required properties first, then any of the others, each in the schema's order: as llama-server does it. */
function objectRule(schema: JsonObject, define: Define): string {
  const { properties, additionalProperties } = schema;
  if (!isRecord(properties) && additionalProperties === undefined) return "object";
  const required = new Set(Array.isArray(schema.required) ? schema.required : []);
  const members = Object.entries(isRecord(properties) ? properties : {}).map(([key, value]) => ({
    rule: define(`${literal(key)} ":" gap ${ruleFor(value, define)}`),
    required: required.has(key),
  }));
  const needed = members.filter((member) => member.required).map((member) => member.rule);
  const optional = members.filter((member) => !member.required).map((member) => member.rule);
  if (additionalProperties) {
    const extra = define(`string ":" gap ${ruleFor(additionalProperties, define)}`);
    optional.push(define(`${extra} ("," gap ${extra})*`));
  }
  // One or more of the optional members, in order.
  const some = optional.reduceRight(
    (later, member) => (later === "" ? member : define(`${member} ("," gap ${later})? | ${later}`)),
    "",
  );
  if (needed.length === 0) return define(`"{" gap ${some && `(${some} gap)?`} "}"`);
  return define(`"{" gap ${needed.join(' "," gap ')} ${some && `("," gap ${some})?`} gap "}"`);
}

/** JSON text holds no control character, so quoting it once more gives a GBNF literal. */
function literal(value: unknown): string {
  return JSON.stringify(JSON.stringify(value));
}
