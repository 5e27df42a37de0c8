import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { z } from "zod";
import { parseDuration } from "../../../src/base/duration.js";
import { InputError } from "../../../src/base/errors.js";
import { parseDocuments, readDocuments } from "../../../src/base/input/documents.js";
import { locateFiles } from "../../../src/base/input/locate.js";
import { matchesPattern } from "../../../src/base/input/pattern.js";
import { validate } from "../../../src/base/input/validate.js";
import { tempFolder, writeFiles } from "../../support/cli.js";

const values = (content) => parseDocuments(content, "f.yaml").map(({ value }) => value);
const read = (schema, text) => validate(schema, parseDocuments(text, "f.yaml")[0]);

describe("a file as people save it", () => {
  const text = "name: café “€5”\nnote: |\n  one\n  two\n";
  const utf16 = Buffer.from(text, "utf16le");
  const windows1252 = text.replace("“", "\x93").replace("”", "\x94").replace("€", "\x80");

  test.each([
    ["UTF-8", Buffer.from(text)],
    ["a BOM", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16 LE", Buffer.concat([Buffer.from([0xff, 0xfe]), utf16])],
    ["UTF-16 LE without a BOM", utf16],
    ["UTF-16 BE", Buffer.concat([Buffer.from([0xfe, 0xff]), Buffer.from(utf16).swap16()])],
    ["Windows-1252", Buffer.from(windows1252, "latin1")],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["JSON with tabs", Buffer.from(JSON.stringify({ name: "café “€5”", note: "one\ntwo\n" }, null, "\t"))],
  ])("%s", (_form, bytes) => {
    expect(values(bytes)).toEqual([{ name: "café “€5”", note: "one\ntwo\n" }]);
  });

  test("several documents, lists, anchors and merges", () => {
    expect(values("a: 1\n---\n- &x { b: 2 }\n- { <<: *x, c: 3 }\n---\n")).toEqual([{ a: 1 }, { b: 2 }, { b: 2, c: 3 }]);
  });

  test("scalars keep the meaning that their writer intended", () => {
    const schema = z.object({
      on: z.string(),
      country: z.string(),
      version: z.string(),
      at: z.string(),
      cache: z.boolean(),
      level: z.enum(["warn", "error"]),
      seeds: z.number(),
    });
    expect(read(schema, 'on: db\ncountry: no\nversion: 1.10\nat: 09:30\ncache: no\nlevel: Error\nseeds: "3"')).toEqual({
      on: "db",
      country: "no",
      version: "1.10",
      at: "09:30",
      cache: false,
      level: "error",
      seeds: 3,
    });
  });

  test("any mapping reads the same as YAML and as JSON", () => {
    const mapping = fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), fc.oneof(fc.string(), fc.integer(), fc.boolean()));
    fc.assert(
      fc.property(mapping, (value) => {
        expect(values(stringify(value))).toEqual([{ ...value }]);
        expect(values(JSON.stringify(value))).toEqual([{ ...value }]);
      }),
      { seed: 1 },
    );
  });

  test("a folder with spaces gives its data files in a fixed order", () => {
    const folder = writeFiles(join(tempFolder(), "my files"), {
      "b.YML": "",
      "a é.json": "",
      "c.txt": "",
      ".d.yaml": "",
    });
    expect(locateFiles(folder, "scenarios")).toEqual([join(folder, "a é.json"), join(folder, "b.YML")]);
  });
});

describe("a wrong file", () => {
  test("gets all of its errors at once, each with its line and the nearest name", () => {
    const schema = z.strictObject({ name: z.string(), level: z.enum(["warn", "error"]), count: z.number() });
    expect(() => read(schema, "nmae: x\nlevel: eror\ncount: many")).toThrow(
      [
        'f.yaml:1: unknown key "nmae". Did you mean "name"?',
        'f.yaml:2: level: must be one of warn, error, not "eror". Did you mean "error"?',
        'f.yaml:3: count: must be a number, not "many".',
      ].join("\n"),
    );
  });

  test.each(["!hunter2", "*hunter2", "|hunter2", ">hunter2", "{ A: ${hunter2} }"])(
    "the unquoted value %s gets the fix, and is not repeated",
    (value) => {
      expect(() => values(`env: ${value}`)).toThrow(/^(?![\s\S]*hunter2)f\.yaml:1: .*quote/);
    },
  );

  test("a key given twice is refused", () => {
    expect(() => values("a: 1\na: 2")).toThrow(/^f\.yaml:2: .*unique/);
  });

  test("a missing file gets its neighbour's name", () => {
    const folder = writeFiles(tempFolder(), { "tasks.yaml": "a: 1" });
    expect(() => readDocuments(join(folder, "task.yaml"))).toThrow(/no such file\. Did you mean ".*tasks\.yaml"/);
  });

  test("arbitrary bytes are read or refused, never a crash", () => {
    const yamlish = fc.string({ unit: fc.constantFrom(..."ab:-[]{},&*!|>'\"#?<% \n\t"), maxLength: 30 });
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), yamlish), (content) => {
        try {
          values(content);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 2, numRuns: 2000 },
    );
  });
});

describe("limits are named", () => {
  const bomb = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);
  test.each([
    ["file size", "#".repeat(9 * 1024 * 1024), /file size limit of 8 MiB/],
    ["nesting", "[".repeat(100_000), /limit of 100 levels/],
    ["aliases", ["k0: &k0 x", ...bomb].join("\n"), /alias expansion limit/],
    ["an anchor inside itself", "a: &a [*a]", /no finished anchor/],
  ])("%s", (_limit, text, message) => {
    expect(() => values(text)).toThrow(message);
  });

  test("pattern-matching time", () => {
    expect(() => matchesPattern("^(a+)+$", `${"a".repeat(60)}!`)).toThrow(/pattern-matching limit of 750 ms/);
  });
});

test.each([
  ["500ms", 500],
  ["1h30m", 5_400_000],
  ["1.5 S", 1500],
  ["30", undefined],
  ["-5m", undefined],
  ["5 months", undefined],
])("the duration %s", (text, milliseconds) => {
  expect(parseDuration(text)).toBe(milliseconds);
});

describe("mistakes in YAML", () => {
  test.each([
    ["a:\n\tb: 1\n\tc:\n\t\t- d\ne: { f: 1 }\ng:\n\t- h: 1\n\t  i: 2\n", 2],
    ["a: |\n  text\n  \tof a trace\nb:\n\t- { c: 1 }\n", 5],
  ])("tabs in %j are one problem", (text, line) => {
    expect(() => values(text)).toThrow(new RegExp(`^f.yaml:${line}: is indented with a tab[^\\n]*$`));
  });

  // In quadratic time this would take minutes.
  test("40,000 keys and aliases are read, and a repeated key among them is found", { timeout: 30_000 }, () => {
    const text = Array.from({ length: 20_000 }, (_, n) => `k${n}: &a${n} ${n}\nv${n}: *a${n}\n`).join("");
    expect(values(text)[0].v19999).toBe(19_999);
    expect(() => values(`${text}k7: 1\n`)).toThrow(/^f.yaml:40001: .*must be unique/);
  });

  test.each(["servers", "system", "setup"])("%s is close to no key, so the keys are listed", (key) => {
    const optional = z.string().optional();
    const schema = z.strictObject({ $schema: optional, errors: optional, prompt: optional });
    expect(() => read(schema, `${key}: a`)).toThrow(`unknown key "${key}". Choose from errors, prompt.`);
  });
});
