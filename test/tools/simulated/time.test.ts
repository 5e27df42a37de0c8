import fc from "fast-check";
import { expect, test } from "vitest";
import { buildWorld } from "../../../src/scenario/world/build.js";
import { readTime, TIME_STYLES } from "../../../src/tools/simulated/time-styles.js";
import { ask, incidents, toolsetFrom, worldOf } from "../../scenario/support.js";
import { call } from "./support.js";

const world = worldOf("heap-leak");
const { now } = world;
const ago = (minutes) => new Date(now - minutes * 60_000);

/** Written apart from the product's own writers. */
const SPELLINGS = {
  "unix-seconds": (minutes) => ago(minutes) / 1000,
  "unix-milliseconds": (minutes) => Number(ago(minutes)),
  "iso-timestamps": (minutes) => ago(minutes).toISOString(),
  "iso-durations": (minutes) => `PT${Math.floor(minutes / 60)}H${minutes % 60}M`,
  natural: (minutes) => `${minutes} minutes ago`,
};

test("the five time styles select the same records for the same window", () => {
  expect(Object.keys(SPELLINGS)).toEqual(Object.keys(TIME_STYLES));
  const arms = Object.entries(SPELLINGS).map(([time, spell]) => ({
    spell,
    toolset: toolsetFrom(`name: a
time: ${time}
result_time: iso-timestamps
tools:
  read:
    arguments: { id: {}, from: { type: time }, to: { type: time } }
    calls:
      lines: { op: logs.query, server: $args.id, start: $args.from, end: $args.to }
      points: { op: metrics.query, server: $args.id, metric: cpu.percent, start: $args.from, end: $args.to }`),
  }));
  const end = fc.oneof(fc.nat(200), fc.nat(19_000));
  fc.assert(
    fc.property(
      fc.constantFrom(...incidents),
      fc.nat(),
      end,
      fc.integer({ min: 5, max: 180 }),
      (scenario, seed, to, length) => {
        const world = buildWorld(scenario, seed);
        const { id } = world.closing.server;
        const texts = arms.map(
          ({ toolset, spell }) => call(toolset, world, "read", { id, from: spell(to + length), to: spell(to) }).text,
        );
        expect(new Set(texts).size).toBe(1);
        const lines = ask(world, "logs.query", { server: id, start: ago(to + length), end: ago(to) });
        expect(JSON.parse(texts[0]).lines.map(({ message }) => message)).toEqual(lines.map(({ message }) => message));
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test.each(Object.keys(TIME_STYLES))("%s reads back what it writes, never later and within a minute", (style) => {
  fc.assert(
    fc.property(fc.nat(90 * 86_400), (seconds) => {
      const time = new Date(now - seconds * 1000);
      const early = time - readTime(style, TIME_STYLES[style].write(time, now), now, "start");
      return early >= 0 && early < 60_000;
    }),
    { seed: 1 },
  );
});

test.each([
  ["now", "start", "2026-03-12T14:30"],
  ["An hour ago", "start", "2026-03-12T13:30"],
  ["1h30m", "start", "2026-03-12T13:00"],
  ["now-3h", "start", "2026-03-12T11:30"],
  ["last 2 days", "start", "2026-03-10T14:30"],
  ["last 2 days", "end", "2026-03-12T14:30"],
  ["yesterday", "start", "2026-03-11T00:00"],
  ["yesterday", "end", "2026-03-12T00:00"],
  ["this week", "start", "2026-03-09T00:00"],
  ["yesterday at 3pm", "start", "2026-03-11T15:00"],
  ["2026-03-12T14:00:00+02:00", "start", "2026-03-12T12:00"],
])("in plain words, %s as the %s is %s", (words, edge, time) => {
  expect(readTime("natural", words, now, edge)).toEqual(new Date(`${time}Z`));
});

test.each([
  ["compact", { start: "1 hour before the incident" }, "unreadable"],
  ["compact", { start: "now", end: "2 hours ago" }, "start is after end"],
  ["compact-iso-time", { start: "2026-02-30T10:00:00Z" }, "unreadable"],
  ["compact-iso-time", { start: "2023-10-01T10:00:00Z", end: "2023-10-01T11:00:00Z" }, "before the oldest data"],
  ["compact-iso-durations", { start: "2 hours ago" }, "unreadable"],
  ["compact-unix-time", { start: Number(now) }, "wrong unit"],
  ["compact-unix-time", { start: now / 1000 + 60 }, "in the future"],
  ["compact-unix-millis", { start: now / 1000 }, "wrong unit"],
])("%s scores %j as a bad time: %s", (toolset, window, reason) => {
  const result = call(toolset, world, "query_logs", { server_id: world.closing.server.id, ...window });
  expect(result).toMatchObject({ outcome: "bad_time", reason: expect.stringContaining(reason), evidence: [] });
});
