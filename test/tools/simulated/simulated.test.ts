import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { bundlePath } from "../../../src/base/input/locate.js";
import { planRoute } from "../../../src/episode/baseline/plan.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { compile } from "../../../src/tools/simulated/compile.js";
import { incidents, problemsOf, saved, toolsetFrom, worldOf } from "../../scenario/support.js";
import { bundled, call, toolsets } from "./support.js";

const world = worldOf("heap-leak");
const { id: server_id, name: serverName } = world.closing.server;
const definitions = (toolset) => compile(toolset.design).tools;
const variant = (text) => toolsetFrom(`name: mine\nextends: compact\n${text}`);

describe("the bundled tool sets", () => {
  test("all differ, and each variant changes one key of its base", () => {
    expect(new Set(toolsets.map(({ hash }) => hash)).size).toBe(toolsets.length);
    for (const { name } of toolsets.filter((toolset) => toolset.extends)) {
      const keys = Object.keys(parse(readFileSync(join(bundlePath("toolsets"), `${name}.yaml`), "utf8")));
      expect(keys, name).toEqual(["name", "description", "extends", expect.any(String)]);
    }
  });

  test("need no code that names them", () => {
    const names = new RegExp(`["'\`](${toolsets.map(({ name }) => name).join("|")})["'\`]`);
    for (const area of ["scenario", "tools", "episode", "author/check"]) {
      const folder = join(bundlePath("toolsets"), "../src", area);
      for (const file of readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(".ts"))) {
        expect(readFileSync(join(folder, file), "utf8"), file).not.toMatch(names);
      }
    }
  });

  test("mention only tools that they have", () => {
    const original = new RegExp(
      `\\b(${["compact", "analytics"].flatMap((name) => Object.keys(bundled(name).design.tools)).join("|")})\\b`,
      "g",
    );
    for (const { name, design } of toolsets) {
      const { catalogue } = compile(design);
      const wording = JSON.stringify(
        [...catalogue.values()].map(({ definition, spec }) => [definition, spec?.comment]),
      );
      expect(
        (wording.match(original) ?? []).filter((tool) => !catalogue.has(tool)),
        name,
      ).toEqual([]);
    }
  });

  test("answer any arguments without throwing", () => {
    const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(server_id, "1h", "query_logs", 1e300));
    const calls = toolsets.flatMap((toolset) =>
      definitions(toolset).map(({ name, inputSchema }) =>
        fc.tuple(
          fc.constant(toolset.name),
          fc.constant(name),
          fc.dictionary(fc.constantFrom("constructor", ...Object.keys(inputSchema.properties)), value, { maxKeys: 3 }),
        ),
      ),
    );
    fc.assert(
      fc.property(fc.oneof(...calls), ([toolset, name, args]) => call(toolset, world, name, args).text !== ""),
      { seed: 1, numRuns: 300 },
    );
  });
});

test.each([
  [
    "compact",
    true,
    new RegExp(`^Bad server_id: "${serverName}" is the server's name.*${server_id} \\(${serverName}\\)`),
  ],
  ["compact-generic-errors", true, /^404 Not Found$/],
  ["compact-silent-errors", false, /^\{"patterns":\[\]\}$/],
])("%s words a name given for an id in its own way, and is scored like the others", (toolset, isError, text) => {
  expect(call(toolset, world, "query_logs", { server_id: serverName })).toMatchObject({
    isError,
    text: expect.stringMatching(text),
    outcome: "unknown_reference",
    evidence: [],
  });
});

test("a call with several faults gets the first outcome that fits", () => {
  const outcome = (args) => call("compact", world, "query_logs", args).outcome;
  expect(outcome({ server_id: "x", start: "soon", colour: "red" })).toBe("invalid_arguments");
  expect(outcome({ server_id: "x", start: "soon" })).toBe("unknown_reference");
  expect(outcome({ server_id, start: "soon" })).toBe("bad_time");
});

describe("evidence counts only where the model can read it", () => {
  test("in every page of a log", () => {
    const pages = Array.from({ length: 40 }, (_, index) =>
      call("naive", world, "query_logs", { server_id, start: world.now / 1000 - 4 * 3600, page: index + 1 }),
    );
    const marked = ["Out of memory: Killed", "exited with SIGKILL"];
    for (const { text, evidence } of pages) {
      expect(evidence).toHaveLength(marked.filter((line) => text.includes(line)).length);
    }
    expect(pages.map(({ evidence }) => evidence.length)).toEqual(expect.arrayContaining([0, 2]));
  });

  test.each([
    ["fields: [level, count]", false],
    ["limit: 1", false],
    ["hidden: true", false],
    ['limit: "2"', true],
  ])("with %s: %s", (option, shown) => {
    const toolset = variant(`tools: { query_logs: { calls: { patterns: { ${option} } } } }`);
    const { text, evidence } = call(toolset, world, "query_logs", { server_id });
    expect([/out of memory/i.test(text), evidence.length > 0]).toEqual([shown, shown]);
  });
});

describe("results", () => {
  const logs = (toolset) => call(toolset, world, "query_logs", { server_id });

  test("hold the same data in every form", () => {
    const data = JSON.parse(logs("compact").text);
    expect(logs("compact-structured").structuredContent).toEqual(data);
    expect(JSON.parse(logs("compact-commented").text)).toEqual({ _comment: expect.any(String), ...data });
    const rows = [Object.keys(data.patterns[0]), ...data.patterns.map(Object.values)];
    expect(logs("compact-table").text).toBe(`patterns:\n${rows.map((row) => row.join(" | ")).join("\n")}`);
  });

  test("fit their outputSchema", () => {
    const toolset = bundled("compact-structured");
    const ajv = new Ajv({ allowUnionTypes: true });
    const fits = new Map(definitions(toolset).map(({ name, outputSchema }) => [name, ajv.compile(outputSchema)]));
    const called = new Set();
    for (const world of incidents.map(({ name }) => worldOf(name))) {
      for (const { name, arguments: args } of planRoute(toolset.design, world).calls) {
        expect(fits.get(name)(call(toolset, world, name, args).structuredContent), name).toBe(true);
        called.add(name);
      }
    }
    expect(called.size).toBe(fits.size);
  });

  test("of a dump run to hundreds of kB, and past the limit are refused by name", () => {
    expect(logs("compact-dump").text.length).toBeGreaterThan(200_000);
    const everything = toolsetFrom(
      "name: a\nextends: compact-dump\ntools: { query_logs: { calls: { lines: { start: 14d } } } }",
    );
    expect(logs(everything)).toMatchObject({
      isError: true,
      evidence: [],
      text: expect.stringContaining("limit of 2000000 characters"),
    });
  });
});

test("the clock is told in the style of the time arguments, or not at all", () => {
  const told = (name) => compile(bundled(name).design).instructions;
  expect(told("compact-iso-time")).toContain("2026-03-12T14:30:00Z");
  expect(told("compact-unix-time")).toContain(String(world.now / 1000));
  expect(told("compact-iso-no-clock")).toBeUndefined();
});

test("a crowd has any size up to 300, only where there is one, and its tools are foreign", () => {
  for (const crowd of [0, 7, 300]) {
    const sizes = loadToolsets(["compact", "compact-crowded"], { crowd }).map(
      (toolset) => new Set(definitions(toolset).map(({ name }) => name)).size,
    );
    expect(sizes).toEqual([5, 5 + crowd]);
  }
  expect(() => loadToolsets(["compact-crowded"], { crowd: 301 })).toThrow("limit of 300");
  expect(call("compact-crowded", world, "get_build_logs", { build_id: "1" }).outcome).toBe("foreign_tool");
});

test("one tool, and search with execute, stand in front of the same tools", () => {
  const direct = call("compact", world, "query_logs", { server_id });
  expect(definitions(bundled("compact-one-tool"))).toHaveLength(1);
  expect(call("compact-one-tool", world, "monitoring", { action: "query_logs", server_id })).toEqual(direct);
  const withAnothers = { action: "query_logs", server_id, metric: "cpu.percent" };
  expect(call("compact-one-tool", world, "monitoring", withAnothers)).toEqual(direct);
  expect(call("compact-one-tool", world, "monitoring", { ...withAnothers, made_up: 1 }).outcome).toBe(
    "invalid_arguments",
  );

  const onDemand = bundled("compact-crowded-on-demand");
  expect(definitions(onDemand)).toHaveLength(2);
  expect(call(onDemand, world, "execute_tool", { name: "query_logs", arguments: { server_id } })).toEqual(direct);
  expect(JSON.parse(call(onDemand, world, "search_tools", { query: "server logs" }).text).tools[0].name).toBe(
    "query_logs",
  );
  expect(call(onDemand, world, "execute_tool", { name: "get_logs" }).outcome).toBe("unknown_tool");
});

describe("a bad tool set", () => {
  test("gets its typos and its wrong references at once, each with a line and a suggestion", () => {
    const text = `time: unix-second
erors: silent
tools:
  query_logs:
    calls:
      patterns:
        server: $args.serverid
        fields: [exampel]
        sorce: app
      more: { op: logs.sumary }`;
    expect(problemsOf(() => variant(text))).toEqual(
      [
        /^3: .*mean "unix-seconds"/,
        /^4: .*mean "errors"/,
        /^9: .*mean "server_id"/,
        /^10: .*mean "example"/,
        /^11: .*mean "source"/,
        /^12: .*mean "logs.summary"/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test.each([
    ["{ op: servers.get }", 'needs the parameter "id"'],
    ['{ op: servers.get, id: "$args.a + 1" }', "is no reference"],
    ["{ op: servers.get, id: $first.title }", "does not hold what this parameter takes"],
    ["{ op: servers.list, page: 2 }", "A page needs a limit"],
    ["{ op: servers.list, limit: many }", "must be a whole number above 0, or $args.NAME"],
    ["{ op: exceptions.list, start: today }", "as a duration"],
  ])("is told what is wrong with %s", (second, message) => {
    expect(() => variant(`tools: { a: { calls: { first: { op: incidents.list }, second: ${second} } } }`)).toThrow(
      message,
    );
  });

  test("cannot extend itself or a stranger", () => {
    const circle = saved("a.yaml", "name: a\nextends: b\n---\nname: b\nextends: a\n");
    expect(() => loadToolsets([circle])).toThrow("goes in a circle: a -> b -> a");
    expect(() => toolsetFrom("name: a\nextends: compcat")).toThrow(/mine.yaml:2: .*Did you mean "compact"/);
  });
});

test("the hash follows what a model would see, not the name or the layout", () => {
  const { hash } = bundled("compact");
  expect(variant("description: Another note.").hash).toBe(hash);
  expect(variant("tools: { query_logs: { description: Logs. } }").hash).not.toBe(hash);
  expect(variant("tools: { query_logs: { calls: { patterns: { limit: 9 } } } }").hash).not.toBe(hash);
});
