import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { loadScenarios } from "../../src/scenario/load.js";
import { loadToolsets } from "../../src/tools/load.js";
import { problemsOf, saved, scenarioFrom, withEvents } from "./support.js";

const PROOF = "{ at: -5m, on: db, log: postgres, message: full, evidence: true }";

describe.each([
  ["scenario", loadScenarios, withEvents(PROOF.replace("full", "Zoë’s café – 5 €")), "postgres"],
  [
    "tool set",
    loadToolsets,
    "name: mine\nextends: compact\nerrors: silent\ntools:\n  query_logs:\n    description: Zoë’s café – 5 €\n",
    "silent",
  ],
])("a %s as people save it", (_kind, load, text, enumWord) => {
  const WINDOWS_1252 = { "’": "\x92", "–": "\x96", "€": "\x80" };
  const [plain] = load([saved("a.yaml", text)]);

  test("keeps its accents", () => expect(JSON.stringify(plain)).toContain("Zoë’s café – 5 €"));

  test.each([
    ["a byte-order mark", "a.yaml", `\ufeff${text}`],
    ["UTF-16", "a.yaml", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", "a.yaml", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    [
      "Windows-1252",
      "a.yaml",
      Buffer.from(
        text.replace(/[’–€]/g, (sign) => WINDOWS_1252[sign]),
        "latin1",
      ),
    ],
    ["CRLF", "a.yaml", text.replaceAll("\n", "\r\n")],
    ["a path with spaces, in .YML", "my files/é 1.YML", text],
    ["JSON with tabs", "a.json", JSON.stringify(parse(text), null, "\t")],
    ["a list of one", "a.json", JSON.stringify([parse(text)])],
    ["document markers", "a.yaml", `%YAML 1.1\n---\n${text}...\n---\n`],
    ["an enum word in capitals", "a.yaml", text.replace(enumWord, enumWord.toUpperCase())],
  ])("is the same with %s", (_form, name, content) => {
    expect(load([saved(name, content)])).toEqual([plain]);
  });

  test("may share its file with another", () => {
    const both = load([saved("a.yaml", `${text}---\n${text.replace("mine", "other")}`)]);
    expect(both.map(({ name }) => name)).toEqual(["mine", "other"]);
  });
});

test("scalars keep the meaning that their writer intended", () => {
  const { timeline } = scenarioFrom(
    withEvents(
      "&first { at: 0, on: db, log: no, message: 1.10, evidence: yes }",
      "{ <<: *first, message: 09:30, evidence: no }",
      '{ at: -1H, on: db, metric: cpu.percent, to: "80" }',
    ),
  );
  expect(timeline).toMatchObject([
    { on: "db", source: "no", message: "1.10", evidence: true, at: { min: 0 } },
    { on: "db", source: "no", message: "09:30", evidence: false },
    { to: 80, at: { min: -3_600_000 } },
  ]);
});

describe("a bad scenario", () => {
  test("gets its typos and its wrong references at once, each with a line and a suggestion", () => {
    const text = `name: bad
dificulty: easy
servers:
  db: { role: postgress }
incident:
  on: db
  rule: { metric: disk.used_pct, above: 90 }
timeline:
  - { at: yesterday, on: db, log: postgres, message: x }
  - { at: -5m, on: db, log: postgres, mesage: x, evidence: true }
  - { at: -5m, on: dbb, log: postgres, message: "{{pdi}}" }
answer: { cause: disk_ful, on: db }
`;
    expect(problemsOf(() => scenarioFrom(text))).toEqual(
      [
        /^2: .*"dificulty".*mean "difficulty"/,
        /^4: .*"postgress".*mean "postgres"/,
        /^7: .*mean "disk.used_percent"/,
        /^9: .*must be a time such as/,
        /^10: .*mean "message"/,
        /^11: .*mean "pid"/,
        /^11: .*mean "db"/,
        /^12: .*mean "disk_full"/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test.each([
    ["{ at: +2h, on: db, log: a, message: b }", "90m into the future"],
    ["{ at: -20d, on: db, log: a, message: b }", "before the world's data"],
    ["{ at: -5m, on: db }", "needs one of log, metric"],
    ["{ at: -5m, on: db, log: a }", "also needs message"],
    ["{ at: -5m, on: db, log: a, message: b, to: 3 }", '"to" does not go with "log"'],
    ["{ at: -5m, on: db, log: a, message: b, for: 2m }", '"for" needs "every"'],
    ["{ at: -5m, job: exprot }", 'mean "export"'],
    ["{ at: -9h, job: export, status: failed, for: 1h, evidence: true }", "push this evidence out"],
    ["{ at: -5m, on: db, log: a, lines: b, evidence: c }", 'None of the lines holds "c"'],
    ["{ at: -5m, on: db, metric: cpu.percent, points: soon 5 }", "not a timestamp and a value"],
  ])("is told what is wrong with %s", (event, message) => {
    const problems = problemsOf(() => scenarioFrom(withEvents(PROOF, event)));
    expect(problems).toEqual([expect.stringContaining(message)]);
    expect(problems[0]).toMatch(/^8: /);
  });

  test("cannot lack evidence, or share a name", () => {
    expect(() => scenarioFrom(withEvents(PROOF.replace("true", "false")))).toThrow("no episode could be solved");
    expect(() => loadScenarios([saved("a.yaml", `${withEvents(PROOF)}---\n${withEvents(PROOF)}`)])).toThrow(
      /a.yaml:9: The name "mine" is already used at .*a.yaml:1/,
    );
  });
});

test.each([
  ["50 servers", withEvents(PROOF).replace("servers: {", "servers: { web: { role: nginx, count: 50 },")],
  ["1000 items", withEvents(...Array(1001).fill(PROOF))],
  ["500,000 records", withEvents(PROOF, "{ at: -13d, on: db, log: a, message: b, every: 1s }")],
  ["20,000 pasted lines", withEvents(PROOF, { at: "-10h", on: "db", log: "a", lines: "x\n".repeat(20_001) })],
  [
    "4,000,000 characters",
    withEvents(`&a { at: -5m, on: db, log: a, message: ${"x".repeat(9000)} }`, ...Array(500).fill("*a")),
  ],
])("a world past the limit of %s is refused", (limit, text) => {
  expect(() => scenarioFrom(text)).toThrow(`past the limit of ${limit}`);
});
