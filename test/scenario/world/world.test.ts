import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hashOf } from "../../../src/base/hash.js";
import { buildWorld, WORLD_VERSION } from "../../../src/scenario/world/build.js";
import { evidenceIn } from "../../../src/scenario/world/evidence.js";
import { OPERATIONS } from "../../../src/scenario/world/vocabulary.js";
import { shapeOf } from "../../../src/tools/simulated/shapes.js";
import { ask, incidents, questions, scenarioFrom, seeds, withEvents, worldOf } from "../support.js";

const scenarios = [...incidents, ...questions];
const anyWorld = fc.tuple(fc.constantFrom(...scenarios), fc.nat());
const before = (world, minutes) => new Date(world.now - minutes * 60_000);

/** Good queries for all that a world holds, over its last five hours. */
function queriesOf(world) {
  const start = before(world, 300);
  const ids = (op, args) => ask(world, op, args).map((item) => item.id ?? item);
  const each = (op, key, values, more) => values.map((value) => [op, { [key]: value, ...more }]);
  const [servers, environments, open] = ["servers", "environments", "incidents"].map((kind) => ids(`${kind}.list`));
  return [
    ...["incidents", "servers", "environments", "jobs", "exceptions"].map((kind) => [`${kind}.list`, {}]),
    ...each("incidents.get", "id", open),
    ...each(
      "alert_rules.get",
      "id",
      open.map((id) => ask(world, "incidents.get", { id }).rule_id),
    ),
    ...["servers.get", "servers.related"].flatMap((op) => each(op, "id", servers)),
    ...["log_sources.list", "metrics.list"].flatMap((op) => each(op, "server", servers)),
    ...["logs.query", "logs.summary", "metrics.summary"].flatMap((op) => each(op, "server", servers, { start })),
    ...each("metrics.query", "server", servers, { metric: "cpu.percent", start }),
    ...each("jobs.get", "id", ids("jobs.list")),
    ...each("exceptions.get", "id", ids("exceptions.list")),
    ...each("traces.list", "environment", environments, { start }),
    ...each(
      "traces.get",
      "id",
      environments.flatMap((environment) => ids("traces.list", { environment })),
    ),
    ["methods.usages", { method: "Catalog.find" }],
  ];
}

describe("a seed always gives the same world", () => {
  test("in any order of queries, and whatever is done to their results", () => {
    fc.assert(
      fc.property(anyWorld, fc.gen(), ([scenario, seed], draw) => {
        const [first, second] = [buildWorld(scenario, seed), buildWorld(scenario, seed)];
        const queries = queriesOf(first);
        const expected = new Map(queries.map((query) => [query, JSON.stringify(ask(first, ...query))]));
        const order = draw(fc.shuffledSubarray, queries, { minLength: queries.length });
        for (const query of [...order, ...order]) {
          const value = ask(second, ...query);
          expect(JSON.stringify(value)).toBe(expected.get(query));
          for (const key of Object.keys(value)) delete value[key];
        }
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  test("wherever a window is cut in two", () => {
    const minutes = fc.uniqueArray(fc.integer({ min: 1, max: 400 }), { minLength: 3, maxLength: 3 });
    fc.assert(
      fc.property(anyWorld, minutes, ([scenario, seed], ages) => {
        const world = buildWorld(scenario, seed);
        const [a, b, c] = ages.sort((x, y) => y - x).map((age) => before(world, age));
        const server = ask(world, "servers.list")[0].id;
        const logs = (start, end) => ask(world, "logs.query", { server, start, end });
        const cpu = (start, end) => ask(world, "metrics.query", { server, metric: "cpu.percent", start, end });
        expect(JSON.stringify([...logs(b, c), ...logs(a, b)])).toBe(JSON.stringify(logs(a, c)));
        expect([...cpu(a, b), ...cpu(b, c)]).toEqual(cpu(a, c));
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test("in any time zone and locale", () => {
    const script = `
      const from = (path) => import(new URL(path, ${JSON.stringify(new URL("../../../build/", import.meta.url))}));
      const { loadScenarios } = await from("scenario/load.js");
      const { loadToolsets } = await from("tools/load.js");
      const { buildWorld } = await from("scenario/world/build.js");
      const { simulate } = await from("tools/simulated/service.js");
      const [compact] = loadToolsets(["compact"]);
      const texts = loadScenarios(["hard"]).flatMap((scenario) => {
        const world = buildWorld(scenario, 7);
        const server_id = world.closing.server.id;
        const call = (name, args) => simulate(compact, world).call(name, { server_id, ...args });
        const starts = ["yesterday", "today at 9am", "March 8 02:30", "last Monday", "2026-03-12 11:00"];
        return [call("list_sources"), ...starts.flatMap((start) => [call("query_logs", { start }), call("query_metrics", { start })])];
      });
      console.log(JSON.stringify({ offset: new Date(0).getTimezoneOffset(), texts }));`;
    const [utc, ...others] = [
      ["UTC", "C"],
      ["America/Los_Angeles", "tr_TR.UTF-8"],
      ["Pacific/Chatham", "sv_SE.UTF-8"],
    ].map(([TZ, LC_ALL]) =>
      JSON.parse(
        execFileSync(process.execPath, ["--input-type=module", "-e", script], {
          env: { TZ, LC_ALL },
          encoding: "utf8",
        }),
      ),
    );
    expect(utc.texts.filter(({ isError }) => isError)).toEqual([]);
    for (const { offset, texts } of others) {
      expect(offset).not.toBe(0);
      expect(texts).toEqual(utc.texts);
    }
  });

  test("until WORLD_VERSION is raised", () => {
    const scenario = scenarioFrom(
      withEvents(
        '{ at: -9m..-5m, on: db, log: app, message: "{{ip}} {{hex}} {{version}}", every: 1m, evidence: true }',
        "{ at: -1h, on: db, metric: cpu.percent, shape: sawtooth, to: 90 }",
        "{ at: -2h, job: export, status: failed }",
      ).replace(
        "servers: {",
        "servers: { app: { role: app }, web: { role: nginx }, worker: { role: worker }, cache: { role: redis }, host: { role: host },",
      ),
    );
    const world = buildWorld(scenario, 1);
    const records = JSON.stringify([world.closing, queriesOf(world).map((query) => ask(world, ...query))]);
    expect([WORLD_VERSION, hashOf(records).slice(0, 16)]).toMatchInlineSnapshot(`
      [
        1,
        "e2d0f743cf7c062c",
      ]
    `);
  });
});

test("every operation returns the fields that tool sets are checked against", () => {
  const expectShape = (value, shape) => {
    if (value === null) return;
    if (Array.isArray(shape)) for (const item of value.slice(0, 3)) expectShape(item, shape[0]);
    else if (shape === "time") expect(value).toBeInstanceOf(Date);
    else if (typeof shape === "string") expect(value).toBeTypeOf(shape === "number" ? "number" : "string");
    else if (Object.keys(shape).length > 0) {
      expect(Object.keys(value).sort()).toEqual(Object.keys(shape).sort());
      for (const field of Object.keys(shape)) expectShape(value[field], shape[field]);
    }
  };
  const world = worldOf("null-discount");
  const queries = queriesOf(world);
  expect(new Set(queries.map(([op]) => op))).toEqual(new Set(Object.keys(OPERATIONS)));
  for (const [op, args] of queries) expectShape(ask(world, op, args), shapeOf(op));
});

test("no query throws", () => {
  const world = worldOf("null-discount");
  const value = fc.oneof(
    fc.string(),
    fc.date(),
    fc.constantFrom(world.closing.server.id, "__proto__", "tr-zz", "cpu.percent"),
  );
  const names = [...new Set(Object.values(OPERATIONS).flatMap(Object.keys))];
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.keys(OPERATIONS), "constructor"),
      fc.dictionary(fc.constantFrom(...names), value),
      (op, args) => {
        expect([["value"], ["problem"]]).toContainEqual(Object.keys(world.query(op, args)));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test("a summary counts the lines that a query returns", () => {
  fc.assert(
    fc.property(
      anyWorld,
      fc.constantFrom(undefined, "e", "GET /c", "12"),
      fc.constantFrom(undefined, "warn"),
      ([scenario, seed], text, level) => {
        const world = buildWorld(scenario, seed);
        const args = { server: ask(world, "servers.list")[0].id, start: before(world, 120), text, level };
        const counted = ask(world, "logs.summary", args).reduce((sum, { count }) => sum + count, 0);
        expect(counted).toBe(ask(world, "logs.query", args).length);
      },
    ),
    { seed: 1, numRuns: 50 },
  );
});

test("in every incident the alert's metric is past its threshold, and only the server at fault has evidence", () => {
  for (const scenario of incidents) {
    for (const world of seeds(5).map((seed) => buildWorld(scenario, seed))) {
      const { server_id, opened_at } = ask(world, "incidents.get", { id: ask(world, "incidents.list")[0].id });
      const { metric, threshold } = scenario.alert.rule;
      const [{ min }] = ask(world, "metrics.summary", { server: server_id, metric, start: opened_at });
      expect(min, scenario.name).toBeGreaterThan(threshold);

      const proves = (server) =>
        ["logs.summary", "metrics.summary", "exceptions.list", "jobs.list"].some(
          (op) => evidenceIn(ask(world, op, { server, start: before(world, 300) })).length > 0,
        );
      const witnesses = ask(world, "servers.list")
        .map(({ id }) => id)
        .filter(proves);
      expect(witnesses, scenario.name).toEqual([world.closing.server.id]);
    }
  }
});

describe("a question's answer follows from its world", () => {
  const environment = (world, name) => ask(world, "environments.list").find((each) => each.name === name).id;
  const exceptions = (world, name) =>
    ask(world, "exceptions.list", { environment: environment(world, name), start: before(world, 7 * 1440) });
  const traces = (world, name) => ask(world, "traces.list", { environment: environment(world, name) });
  const details = (world, { id }) => ask(world, "exceptions.get", { id });

  test.each(
    Object.entries({
      "new-errors-in-test": (world) =>
        exceptions(world, "test")
          .filter(({ first_seen }) => first_seen > before(world, 7 * 1440))
          .map(({ type }) => type),
      "method-change-impact": (world) =>
        ask(world, "methods.usages", { method: "Price.round", environment: environment(world, "prod") }).map(
          ({ flow }) => flow,
        ),
      "slow-in-prod-only": (world) =>
        traces(world, "prod")
          .filter((slow) =>
            traces(world, "test").some(
              (each) => each.endpoint === slow.endpoint && 2 * each.duration_ms < slow.duration_ms,
            ),
          )
          .map(({ endpoint }) => endpoint),
      "slowest-span": (world) =>
        traces(world, "prod")
          .filter(({ endpoint }) => endpoint === "POST /checkout")
          .map((trace) => trace.slowest_span),
      "throwing-method": (world) =>
        exceptions(world, "prod")
          .filter(({ type }) => type === "LimitError")
          .map((each) => details(world, each).stack[0].split(" ")[0]),
      "top-exception-endpoint": (world) => {
        const all = exceptions(world, "prod");
        const top = Math.max(...all.map(({ priority }) => priority));
        return all.filter(({ priority }) => priority === top).flatMap((each) => details(world, each).endpoints);
      },
    }),
  )("%s", (name, compute) => {
    for (const world of seeds(50).map((seed) => worldOf(name, seed))) {
      expect([...new Set(compute(world))]).toEqual([world.closing.answer]);
    }
  });
});
