import fc from "fast-check";
import { expect, it } from "vitest";
import { callJudge } from "../../../src/episode/probe/judge-call.js";
import { callSchema } from "../../../src/model/call-schema.js";
import { grammarFor } from "../../../src/model/in-process/grammar.js";
import { startOf } from "../../../src/model/probe/gbnf.js";
import { argumentProblem } from "../../../src/tools/mcp/schema.js";
import type { JsonObject } from "../../../src/tools/mcp/types.js";

const { object } = fc.letrec<{ object: JsonObject; value: unknown }>((tie) => ({
  object: fc.record(
    {
      type: fc.constant("object"),
      properties: fc.dictionary(fc.constantFrom("a", "b"), tie("value"), { noNullPrototype: true }),
      required: fc.subarray(["a", "b"]),
      additionalProperties: fc.constantFrom(true, false, { type: "integer" }),
    },
    { requiredKeys: ["type"], noNullPrototype: true },
  ),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      true,
      false,
      {},
      { type: "string", format: "date" },
      { type: "string", minLength: 2 },
      { type: ["integer", "null"] },
      { type: "number", maximum: 0 },
      { type: "string", enum: ["a", 1] },
      { enum: [1, [1]] },
      { const: "b" },
    ),
    tie("object"),
    fc.record({ type: fc.constant("array"), items: tie("value") }),
    fc.record({ anyOf: fc.tuple(tie("value"), tie("value")) }),
    fc.record({ oneOf: fc.tuple(tie("value"), tie("value")) }),
  ),
}));

/** Closing marks come twice, so that a random reply ends. */
const CHARACTERS = [...'""}}]]{[,:-.01abefglmnrstu'];

function randomArguments(inputSchema: JsonObject, pick: (count: number) => number) {
  let text = '{"name":"t","arguments":';
  let state = startOf(grammarFor(callSchema([{ name: "t", inputSchema }], false))).after(text);
  while (state?.allowsAny(0, 0x10ffff)) {
    const allowed = CHARACTERS.filter((character) => state?.after(character));
    const character = allowed[pick(allowed.length)] as string;
    text += character;
    state = state.after(character);
  }
  return JSON.parse(text).arguments;
}

it("calls arguments right before they are written only where the grammar allows no invalid ones", () => {
  let early = 0;
  const property = fc.property(object, fc.infiniteStream(fc.noBias(fc.nat())), (schema, numbers) => {
    if (callJudge(schema, [{}]).judge(undefined) !== "right") return;
    early++;
    for (let round = 0; round < 8; round++) {
      const args = randomArguments(schema, (count) => numbers.next().value % count);
      expect(argumentProblem(schema, args), JSON.stringify(args)).toBeUndefined();
    }
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(early).toBeGreaterThan(20);
});
