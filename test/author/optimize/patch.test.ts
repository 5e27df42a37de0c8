import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { literalsOf } from "../../../src/author/optimize/patch/literals.js";
import { patchFor } from "../../../src/author/optimize/patch/patch.js";
import { unifiedDiff } from "../../../src/author/optimize/patch/unified-diff.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

function applied(folder: string, file: string, diff: string) {
  if (diff !== "")
    execFileSync("git", ["-c", "core.autocrlf=false", "apply", "--whitespace=nowarn"], { cwd: folder, input: diff });
  return readFileSync(join(folder, file), "utf8");
}

type Texts = [description: string, argument?: string];

const listing = (...tools: Texts[]) => ({
  tools: tools.map(([description, argument], index) => ({
    name: `t${index}`,
    description,
    inputSchema: { properties: { a: argument === undefined ? {} : { description: argument } } },
  })),
});

function patching(file: string, source: string, before: Texts[], after: Texts[]) {
  const folder = writeFiles(tempFolder(), { [file]: source, "node_modules/x.js": source, "a.test.js": source });
  const { diff, byHand } = patchFor(folder, listing(...before), listing(...after), []);
  expect(readFileSync(join(folder, file), "utf8")).toBe(source);
  return { source: applied(folder, file, diff), reasons: byHand.map(({ reason }) => reason) };
}

test.each<[string, string, Texts, Texts, string]>([
  [
    "a.ts",
    `t('It\\'s "so". More.', z.string().describe("The a."));`,
    [`It's "so". More.`, "The a."],
    [`It's "so".`],
    `t('It\\'s "so".', z.string());`,
  ],
  [
    "a.js",
    "t(`One.\nTwo.`, { description: 'The a.', type: 's' })",
    ["One.\nTwo.", "The a."],
    ["`${x}`"],
    "t(`\\`\\${x}\\``, { type: 's' })",
  ],
  [
    "my dir/a.py",
    'def t(a=Field(1, description="The a.")):\r\n    """\r\n    One.\r\n\r\n    Two. Three.\r\n    """\r\n',
    ["One.\n\nTwo. Three.", "The a."],
    ["One.\n\nTwo."],
    'def t(a=Field(1)):\r\n    """\r\n    One.\r\n\r\n    Two.\r\n    """\r\n',
  ],
  [
    "a.go",
    'T("One. Two.", S("a", mcp.Description("The a.")))\n',
    ["One. Two.", "The a."],
    ["One."],
    'T("One.", S("a"))\n',
  ],
  [
    "a.json",
    '{"d": "Caf\\u00e9. Two.",\n "a": {"type": "s",\n  "description": "The a."}}',
    ["Café. Two.", "The a."],
    ["Café."],
    '{"d": "Caf\\u00e9.",\n "a": {"type": "s"}}',
  ],
  [
    "joined.ts",
    `t(\n  "One. " +\n  'It\\'s two. ' +\n  \`Three.\`,\n  z.string().describe("The " + "a."),\n);`,
    ["One. It's two. Three.", "The a."],
    ["One. Three."],
    `t(\n  "One. " +\n  \`Three.\`,\n  z.string(),\n);`,
  ],
  [
    "adjacent.py",
    'T(d=(\n  "One. Two, "\n  "and on. Three."\n), a=Field(1, description=(\n  "The "\n  "a."\n)))',
    ["One. Two, and on. Three.", "The a."],
    ["One. Three."],
    'T(d=(\n  "One. Three."\n), a=Field(1))',
  ],
  [
    "continued.py",
    'd = \\\r\n  "One.\\n" \\\r\n  "Two."',
    ["One.\nTwo."],
    ["One.\nA second sentence that is too long for one line."],
    'd = \\\r\n  "One.\\n" \\\r\n  "A second sentence that is too long for " \\\r\n  "one line."',
  ],
])("patches %s", (file, source, before, after, patched) => {
  expect(patching(file, source, [before], [after])).toEqual({ source: patched, reasons: [] });
});

test.each<[string, string, Texts[], Texts[]]>([
  ["not found as plain literals", 't("One. " + two)', [["One. Two."]], [["One."]]],
  ["not found as plain literals", 't("One. " + "Two." + more)', [["One. Two."]], [["One."]]],
  ["not found as plain literals", 't("Zero. " "One. " "Two.")', [["One. Two."]], [["One."]]],
  ["not found as plain literals", 't("One. Two." f" {more}")', [["One. Two."]], [["One."]]],
  ["found 2 times", 't("One. Two."); log("One. Two.")', [["One. Two."]], [["One."]]],
  [
    "the same text changes differently elsewhere",
    'const d = "One. Two."',
    [["One. Two."], ["One. Two."]],
    [["One."], ["One. Two."]],
  ],
  ["more than its literal has to go", 'const a = "The a."', [["One.", "The a."]], [["One."]]],
])("lists what is %s", (reason, source, before, after) => {
  expect(patching("a.js", source, before, after)).toEqual({ source, reasons: [reason] });
});

test("joined literals evaluate to the new text, whatever it holds", () => {
  const text = fc
    .array(fc.constantFrom("a", "b ", "\n", "\r", '"', "'", "`", "\\", "${", "é", "😀", "long".repeat(12)), {
      maxLength: 8,
    })
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(fc.array(text, { minLength: 2, maxLength: 4 }), text, fc.nat(4), (ends, added, at) => {
      const pieces = ends.map((end, index) => `${index}${end}`);
      const found = literalsOf(pieces.join(""), `d = ${pieces.map((each) => JSON.stringify(each)).join(" +\n  ")};`);
      const wanted = pieces.toSpliced(at, 1, added).join("");
      expect(found.map(({ write }) => runInNewContext(write(wanted)))).toEqual([wanted]);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a text that an output schema shares is left to the user", () => {
  const folder = writeFiles(tempFolder(), { "a.js": 'const a = z.string().describe("The a.");' });
  const withOutput = (texts: Texts) => ({
    tools: listing(texts).tools.map((tool) => ({
      ...tool,
      outputSchema: { properties: { a: { description: "The a." } } },
    })),
  });
  expect(patchFor(folder, withOutput(["One.", "The a."]), withOutput(["One."]), [])).toMatchObject({
    diff: "",
    byHand: [{ place: "t0, argument a", reason: expect.stringContaining("output schema") }],
  });
});

test("git applies any diff to just the text that was meant", () => {
  const text = fc
    .array(fc.constantFrom("a", "-- b", "\n", "\n", "\r\n", "\n\n\n\n\n\n\n"), { maxLength: 4 })
    .map((parts) => parts.join(""));
  const folder = tempFolder();
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text, text), { minLength: 1, maxLength: 5 }), text, (pieces, end) => {
      let source = "";
      const replacements = pieces.map(([same, old, now]) => {
        source += `${same}<${old}>`;
        return { start: source.length - old.length - 2, end: source.length, text: `[${now}]` };
      });
      writeFiles(folder, { "a.js": source + end });
      const wanted = pieces.map(([same, , now]) => `${same}[${now}]`).join("") + end;
      expect(applied(folder, "a.js", unifiedDiff("a.js", source + end, replacements))).toBe(wanted);
    }),
    { seed: 1, numRuns: 60 },
  );
});
