import { expect, test } from "vitest";
import { compile } from "../../../src/tools/simulated/compile.js";
import { TIME_STYLES } from "../../../src/tools/simulated/time-styles.js";
import { bundled, toolsets } from "./support.js";

const NAMES = /^tools\.\w+\.name$/;
const DESCRIPTIONS = /^tools\.\w+\.description$/;
const COMMENTS = /^tools\.\w+\.comment$/;

/** The keys in which each variant may differ from its base. A new variant must be listed. */
const FACTORS = {
  "analytics-commented": COMMENTS,
  "analytics-intent": DESCRIPTIONS,
  "analytics-iso-durations": /^time$/,
  "compact-colleague": DESCRIPTIONS,
  "compact-commented": COMMENTS,
  "compact-crowded": /^crowd$/,
  "compact-crowded-on-demand": /^loading$/,
  "compact-drill-down": /^tools\.(get_log_lines|get_metric_points)$/,
  "compact-dump": /^tools\.query_logs\.(description|arguments\.(start|end|source)|calls\.(patterns|lines))$/,
  "compact-explicit-names": NAMES,
  "compact-generic-errors": /^errors$/,
  "compact-intent": DESCRIPTIONS,
  "compact-iso-durations": /^time$/,
  "compact-iso-no-clock": /^clock$/,
  "compact-iso-time": /^time$/,
  "compact-log-search": /^tools\.query_logs\.(arguments\.search|calls\.patterns\.text)$/,
  "compact-lookups": /^tools\.(get_server|get_alert_rule|get_job|get_incident_context\.(name|description|calls\..*))$/,
  "compact-mixed-time": /^result_time$/,
  "compact-namespaced": /^prefix$/,
  "compact-no-clock": /^clock$/,
  "compact-on-demand": /^loading$/,
  "compact-one-line": DESCRIPTIONS,
  "compact-one-tool": /^merge_into$/,
  "compact-pages": /^tools\.query_logs\.(description|arguments\.page|calls\.(patterns|lines))$/,
  "compact-silent-errors": /^errors$/,
  "compact-structured": /^results$/,
  "compact-table": /^results$/,
  "compact-unix-millis": /^time$/,
  "compact-unix-time": /^time$/,
  "compact-vague-names": NAMES,
};

function changedKeys(base, head, path = []) {
  const isMapping = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
  if (!isMapping(base) || !isMapping(head))
    return JSON.stringify(base) === JSON.stringify(head) ? [] : [path.join(".")];
  return Object.keys({ ...base, ...head }).flatMap((key) => changedKeys(base[key], head[key], [...path, key]));
}

const toolsOf = (name) => Object.values(bundled(name).design.tools);

test.each(toolsets.filter((toolset) => toolset.extends))("$name differs from its base in one factor", (variant) => {
  const changed = changedKeys(bundled(variant.extends).design, variant.design);
  expect(changed).not.toEqual([]);
  expect(changed.filter((key) => !FACTORS[variant.name].test(key))).toEqual([]);
});

test("every design for incidents gives the same advice, but for the one whose factor is to give none", () => {
  for (const { name, design } of toolsets.filter(({ name }) => !name.startsWith("analytics"))) {
    const text = Object.values(design.tools)
      .map(({ description }) => description)
      .join(" ");
    const advice = [/start (an investigation )?here|use this first/i, /logs and metrics/, /before the incident opened/];
    const expected = { "compact-one-line": [false, false, false], "compact-dump": [true, true, false] }[name];
    expect(
      advice.map((each) => each.test(text)),
      name,
    ).toEqual(expected ?? [true, true, true]);
  }
});

test("separate look-ups show every field that the merged one does", () => {
  const fieldsOf = (name) =>
    toolsOf(name).flatMap(({ calls }) =>
      Object.values(calls).flatMap(({ op, fields = ["*"] }) => fields.map((field) => `${op} ${field}`)),
    );
  expect(fieldsOf("compact-lookups")).toEqual(expect.arrayContaining(fieldsOf("compact")));
});

test("a comment explains fields, and names no tool to call next", () => {
  for (const name of ["compact-commented", "analytics-commented"]) {
    const tools = new RegExp(`tool|${Object.keys(bundled(name).design.tools).join("|")}`);
    for (const { comment } of toolsOf(name)) expect(comment).not.toMatch(tools);
  }
});

test("the merged tool keeps every description, and writes no action as if it could be called", () => {
  const [{ description }] = compile(bundled("compact-one-tool").design).tools;
  for (const tool of compile(bundled("compact").design).tools) {
    expect(description).toContain(`"action": "${tool.name}". ${tool.description}`);
  }
  expect(description).not.toMatch(/\w\(/);
});

test("a hint that cites a tool with an ordinary word for a name still reads as citing a tool", () => {
  expect(JSON.stringify(compile(bundled("compact-vague-names").design).tools)).toContain("An id from `list`.");
});

test("ISO durations and plain words are equally precise", () => {
  const now = new Date("2026-03-12T14:30:00Z");
  const written = ["iso-durations", "natural"].map((style) => TIME_STYLES[style].write(new Date(now - 3_725_000), now));
  expect(written).toEqual(["PT1H3M ago", "1 hour 3 minutes ago"]);
});
