import { expect, test } from "vitest";
import { buildWorld } from "../../src/scenario/world/build.js";
import { EVIDENCE } from "../../src/scenario/world/types.js";
import { ask, scenarioFrom, withEvents } from "./support.js";

/** The records of one pasted event, which starts 50 minutes ago, with the seconds from its start. */
function play(event, op, args) {
  const world = buildWorld(scenarioFrom(withEvents({ at: "-20m", on: "db", evidence: true, ...event })), 1);
  const start = new Date(world.now - 50 * 60_000);
  const records = ask(world, op, { server: world.closing.server.id, start, ...args });
  return records.map((record) => ({ ...record, second: (record.time - start) / 1000, proves: EVIDENCE in record }));
}
const lines = (text, more) => play({ log: "real", lines: text, ...more }, "logs.query", { source: "real" }).reverse();
const points = (given, more) =>
  play({ metric: "disk.used_percent", points: given, ...more }, "metrics.query", { metric: "disk.used_percent" });

test.each([
  ["Postgres", "2024-05-01 09:00:00.123 UTC [7] LOG: a", "2024-05-01 09:01:30.001 UTC [7] ERROR: b", "[7] ERROR: b"],
  ["nginx's error log", "2024/05/01 09:00:00 [info] a", "2024/05/01 09:01:30 [error] b", "[error] b"],
  [
    "an access log",
    "::1 - - [01/May/2024:09:00:00 +0000] a",
    "::1 - - [01/May/2024:11:01:30 +0200] ERROR",
    "::1 - - ERROR",
  ],
  ["syslog, over New Year", "Dec 31 23:59:00 h a", "Jan  1 00:00:30 h ERROR b", "h ERROR b"],
  ["Python", "2024-05-01 09:00:00,120 INFO a", "2024-05-01 09:01:30,450 ERROR b", "ERROR b"],
  ["Redis", "1:M 01 May 2024 09:00:00.120 * a", "1:M 01 May 2024 09:01:30.120 # ERROR b", "1:M # ERROR b"],
  [
    "JSON",
    '{"time":"2024-05-01T09:00:00Z","a":1}',
    '{"time":"2024-05-01T09:01:30Z","level":"error"}',
    '{"level":"error"}',
  ],
  ["logfmt", "ts=2024-05-01T09:00:00Z msg=a", "ts=2024-05-01T09:01:30Z level=error", "level=error"],
  [
    "a terminal",
    "\x1b[2m2024-05-01T09:00:00Z\x1b[0m a",
    "\x1b[2m2024-05-01T09:01:30Z \x1b[31mERROR\x1b[0m b",
    "ERROR b",
  ],
])("lines from %s keep their spacing and level, and lose their dates", (_source, first, second, message) => {
  const expected = [
    { second: 0, level: "info" },
    { second: 90, level: "error", message },
  ];
  expect(lines(`${first}\r\n\r\n${second}\n`)).toMatchObject(expected);
  expect(lines(`${second}\n${first}`)).toMatchObject(expected);
});

test("a stack trace stays with its line, placeholders stay text, and a phrase picks the evidence", () => {
  const text = "2024-05-01T09:00:00Z start {{int}}\n2024-05-01T09:00:05Z ERROR no space\n  at write (a.js:1)";
  expect(lines(text, { evidence: "no space" })).toMatchObject([
    { second: 0, message: "start {{int}}", proves: false },
    { second: 5, message: "ERROR no space", proves: true },
    { second: 5, message: "  at write (a.js:1)", proves: false },
  ]);
});

test("lines without timestamps are `every` apart", () => {
  expect(lines("a\nb\nc", { every: "10s" }).map(({ second }) => second)).toEqual([0, 10, 20]);
});

test.each([
  ["a list", [58, 61.5, 100], { every: "1m" }],
  ["CSV", '"Time","disk"\n2024-05-01 09:00:00,58\n2024-05-01 09:01:00,61.5\n2024-05-01 09:02:00,100'],
  ["Unix seconds", "1714554000 58\n1714554060 61.5\n1714554120 100"],
  ["Unix milliseconds", "1714554000000;58\n1714554060000;61.5\n1714554120000;100"],
])("points from %s come back as they were, and only a far one is evidence", (_form, given, more) => {
  expect(points(given, more).slice(0, 4)).toMatchObject([
    { second: 0, value: 58, proves: false },
    { second: 60, value: 61.5, proves: false },
    { second: 120, value: 100, proves: true },
    { second: 300, value: 100 },
  ]);
});
