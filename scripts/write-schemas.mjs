// Writes schemas/ from the built zod schemas: `npm run build && node scripts/write-schemas.mjs [FOLDER]`.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { CAUSES } from "../build/scenario/causes.js";
import { incidentSchema, questionSchema } from "../build/scenario/format.js";
import { taskSchema } from "../build/scenario/task.js";
import { OPERATIONS } from "../build/scenario/world/vocabulary.js";
import { liveToolsetSchema } from "../build/tools/live/format.js";
import { simulatedToolsetSchema } from "../build/tools/simulated/format.js";

function convert(schema) {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      // A task's matcher is preprocessed from any literal, which zod cannot know.
      const { type, in: first } = zodSchema._zod.def;
      // The one custom type is an integer too long for a number.
      if (type === "custom") jsonSchema.type = "integer";
      if (type !== "pipe" || first._zod.def.type !== "transform") return;
      const matcher = { ...jsonSchema };
      for (const key of Object.keys(jsonSchema)) delete jsonSchema[key];
      jsonSchema.anyOf = [matcher, {}];
    },
  });
  return rest;
}

/** With `extends`, any key may be left to the parent, or be null to remove the parent's. */
function asPatch(schema) {
  const inner = (value) => ({ anyOf: [asPatch(value), { type: "null" }] });
  const { required: _required, default: _default, ...patch } = schema;
  if (schema.properties) {
    patch.properties = Object.fromEntries(Object.entries(schema.properties).map(([key, value]) => [key, inner(value)]));
  }
  if (schema.additionalProperties) patch.additionalProperties = inner(schema.additionalProperties);
  return patch;
}

const ref = (name) => ({ $ref: `#/definitions/${name}` });

/** Keys tell the kind, as they do for the loader, so that an editor reports the faults of the right one. */
function byKeys([keys, name], ...others) {
  if (others.length === 0) return ref(name);
  // biome-ignore lint/suspicious/noThenProperty: JSON Schema's keyword
  return { if: { anyOf: keys.map((key) => ({ required: [key] })) }, then: ref(name), else: byKeys(...others) };
}

function oneOrList(title, one, definitions) {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title,
    anyOf: [ref("one"), { type: "array", items: ref("one") }],
    definitions: { one: { type: "object", ...one }, ...definitions },
  };
}

const incident = convert(incidentSchema);
incident.properties.answer.properties.cause.examples = CAUSES;

const simulated = convert(simulatedToolsetSchema);
const call = simulated.properties.tools.additionalProperties.properties.calls.additionalProperties;
call.properties.op.enum = Object.keys(OPERATIONS);
for (const parameter of Object.values(OPERATIONS).flatMap(Object.keys)) call.properties[parameter] = { type: "string" };
call.additionalProperties = false;

// Matchers nest, and a reference is resolved from the root of the file.
const { definitions: matchers, ...task } = convert(taskSchema);

const schemas = {
  scenario: oneOrList(
    "A tooltrial scenario: an incident, a question or a task",
    byKeys([["expect"], "task"], [["options"], "question"], [[], "incident"]),
    { incident, question: convert(questionSchema), task, ...matchers },
  ),
  toolset: oneOrList(
    "A tooltrial tool set: simulated, or in front of a real server",
    byKeys(
      [["server", "snapshot", "include", "allow", "override"], "live"],
      [["extends"], "variant"],
      [[], "simulated"],
    ),
    {
      simulated,
      live: convert(liveToolsetSchema),
      variant: { anyOf: [{ ...asPatch(simulated), required: ["name"] }, ref("live")] },
    },
  ),
};

const folder = process.argv[2] ?? fileURLToPath(new URL("../schemas", import.meta.url));
mkdirSync(folder, { recursive: true });
for (const [name, schema] of Object.entries(schemas)) {
  writeFileSync(join(folder, `${name}.schema.json`), `${JSON.stringify(schema, null, 2)}\n`);
}
