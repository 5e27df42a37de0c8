import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { findingsOf } from "../../../src/author/inspect/findings.js";
import { inspect } from "../../../src/author/inspect/inspect.js";
import { renderInspection } from "../../../src/author/inspect/render.js";
import { countOffer } from "../../../src/model/definition-tokens.js";
import { offerWarnings } from "../../../src/run/offer-warnings.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

const text = (description, more = {}) => ({ type: "string", description, ...more });
const tool = (name, description, properties = {}, more = {}) => ({
  name,
  ownName: name,
  readOnly: false,
  description,
  inputSchema: { type: "object", properties, ...more },
});
const found = (rule, tools, options = {}) => findingsOf(tools, options).filter((finding) => finding.rule === rule);
const CRATES = ["apple", "pear", "plum", "fig", "lime", "date"];
const crates = (properties, more = {}) =>
  CRATES.map((fruit) =>
    tool(`ship_${fruit}`, `Sends a crate of ${fruit}s to bay ${CRATES.indexOf(fruit)}.`, properties, more),
  );
const wide = {
  type: "object",
  properties: Object.fromEntries(CRATES.map((name) => [name, text(`How ripe the ${name} is.`)])),
};

describe("tokens", () => {
  test("unused definitions cost what removing them saves, and those reached through others are used", () => {
    const $defs = { crate: { items: { $ref: "#/$defs/label" } }, label: text("Its label.") };
    const side = (all) => crates({ crate: { $ref: "#/$defs/crate" } }, { $defs: all });
    const [padded, lean] = [side({ ...$defs, spare: wide }), side($defs)];
    expect(findingsOf(padded)[0]).toMatchObject({
      rule: "unused_definitions",
      severity: "high",
      tokens: countOffer({ tools: padded }).tokens - countOffer({ tools: lean }).tokens,
    });
    expect(found("unused_definitions", lean)).toEqual([]);
  });

  test("definitions that do not fit the context come first", () => {
    const tools = crates({}, { $defs: { wide } });
    expect(findingsOf(tools, { contextSize: 256 })[0].message).toContain("do not fit a context of 256");
    expect(found("context_overflow", tools)).toEqual([]);
  });

  test("a run's warning gives the same count, whatever the call mode lays out", async () => {
    const offer = { tools: crates({}, { $defs: { wide } }), instructions: "Be brief." };
    const model = { contextSize: 256, definitionsText: (tools) => JSON.stringify(tools, null, 2) };
    const [warning] = offerWarnings(model, [{ toolset: { name: "depot" }, ...offer }]);
    expect(warning).toContain(`about ${countOffer(offer).tokens} tokens`);
  });

  test("generated keywords are counted, but not an argument that is called title", () => {
    const $schema = "https://json-schema.org/draft/2020-12/schema";
    const [finding] = found("generated_keywords", crates({ title: text("On the label.") }, { $schema }));
    expect(finding.message).toContain("nothing: $schema.");
  });

  test("a sentence that every tool repeats is named", () => {
    const depot = text(
      "The depot that sends it, which you may leave out unless the customer has named one of the depots in the north or abroad.",
    );
    expect(found("repeated_text", crates({ depot }))[0].message).toMatch(/"The depot that sends it.*\(6 times\)/);
  });
});

test("arguments without a description are counted once for the server, and a docstring describes", () => {
  const tools = [
    tool("weigh", "Tells the mass.\nArgs:\n    crate (str): which one", { crate: { title: "Crate" }, unit: {} }),
    tool("seal", "Closes it.", { unit: { anyOf: [text("Of length."), { type: "null" }] }, tape: {} }),
  ];
  expect(found("undescribed_arguments", tools)).toMatchObject([
    { tools: ["weigh", "seal"], message: expect.stringContaining("2 of 4 arguments have no description: tape, unit.") },
  ]);
});

test.each([
  ["By road ('truck'), by sea ('ship') or both('mixed').", "truck, ship, mixed"],
  ["How it travels. Must be one of: road, rail, sea.", "road, rail, sea"],
  ["Possible values are `road` and `sea`.", "road, sea"],
  ["The direction (asc or desc)", "asc, desc"],
  ["A carrier, e.g. 'road' or 'sea'.", undefined],
  ["The depot (name or ID)", undefined],
  ["The answer. If it is a tick box, give `yes` or `no`.", undefined],
  ["Who sends it (person or company)", undefined],
  ['"road", "rail", or text for the driver.', undefined],
  ['What to write. "yes" or "no" for boxes and switches.', undefined],
  ["Give either `way` or `ship`.", undefined],
  ["It's the customer's word or 'none'.", undefined],
])("the choices in %j are %s", (description, values) => {
  const findings = found("choices_in_prose", [tool("ship", "Sends it.", { way: text(description) })]);
  expect(findings.map(({ message }) => /way \((.*)\)/.exec(message)[1])).toEqual(values ? [values] : []);
});

test("a required argument with a default, or with no schema, is named", () => {
  const tools = [tool("ship", "Sends it.", { way: text("How.", { default: "road" }) }, { required: ["way", "to"] })];
  expect(found("required_with_default", tools)[0].message).toContain("default: way.");
  expect(found("undefined_argument", tools)[0].message).toContain("properties: to.");
});

test.each([
  ["For photos, use get_crate_photo.", ["get_crate_photo"]],
  ["Take the id from the `locate_depot` tool.", ["locate_depot"]],
  ["Example: ship_barrel(size=2)", ["ship_barrel"]],
  ["Use ship_crate again for more. Use max_weight to cap it.", []],
  ["Sort with count_unique(), or see list_format.md. Use snake_case.", []],
])("the tools that %j names in vain are %j", (description, names) => {
  const named = (findings) => findings.map(({ message }) => /to (\S+),/.exec(message)[1]);
  const offer = (said) => [tool("ship_crate", said, { max_weight: text("In kilos.") })];
  expect(named(found("unknown_tool", offer(description)))).toEqual(names);
  expect(named(found("unknown_tool", offer("Sends it."), { instructions: description }))).toEqual(names);
});

test("a deprecated tool is flagged, and one with a deprecated argument is not", () => {
  const tools = [
    tool("post", "Mails it. DEPRECATED: use ship."),
    tool("ship", "Sends it. The fast flag is deprecated."),
  ];
  expect(found("deprecated_tool", tools).map(({ tool }) => tool)).toEqual(["post"]);
});

test("shared boilerplate does not make descriptions alike, nor hide that one says nothing", () => {
  const plate = "Depot API | Errors: 400 bad request, 401 not signed in, 404 nothing there, 429 too many requests |";
  const tools = ["Retrieve", "Delete", "Seal", "Weigh", "Paint"].map((verb) =>
    tool(`${verb}_crate`, `${plate} ${verb} a crate`),
  );
  expect(found("similar_descriptions", tools)).toEqual([]);
  expect(found("similar_descriptions", tools.slice(0, 2))).toEqual([]);
  expect(found("missing_description", tools)).toHaveLength(5);
});

test("a place in a list is no timestamp", () => {
  const properties = {
    start_at: { type: "integer" },
    since: text("The last id seen."),
    thread_ts: text("As returned."),
  };
  expect(found("timestamp_argument", [tool("page_crates", "Some of them.", properties)])).toEqual([]);
});

test("what one back end drops is said once and last, and the findings lead the text", async () => {
  const tools = crates({ count: { type: "integer", maximum: 9 } });
  const folder = writeFiles(tempFolder(), { "s.json": JSON.stringify({ tools }) });
  const inspection = await inspect(join(folder, "s.json"));
  expect(inspection.findings.map(({ rule, tools }) => [rule, tools.length])).toEqual([
    ["undescribed_arguments", 6],
    ["dropped_keywords", 6],
  ]);
  const printed = renderInspection(inspection);
  expect(printed.split("\n")[3]).toMatch(/^Findings/);
  expect(printed).not.toContain('"parameters"');
});

test("conversions in opposite directions are not alike", () => {
  const tools = [tool("metric", "Convert miles into metres"), tool("imperial", "Convert metres into miles")];
  expect(found("similar_descriptions", tools)).toEqual([]);
});

test("a timestamp is no fault beside an argument that takes a relative time", () => {
  const from = text("An RFC 3339 time.");
  expect(found("timestamp_argument", [tool("trips", "Lists them.", { from })])).toHaveLength(1);
  const since = text("A relative time, such as 2h.");
  expect(found("timestamp_argument", [tool("trips", "Lists them.", { from, since })])).toEqual([]);
});

test("another server's tools get no findings", () => {
  const theirs = { ...tool("data", "", { input: { type: "string" } }), foreign: true };
  expect(findingsOf([tool("ship_crate", "Sends one by road."), theirs])).toEqual([]);
});
