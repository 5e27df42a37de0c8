import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { expect, test } from "vitest";
import { countGenericTokens } from "../../src/model/tokenizer.js";

const reference = (text) => countTokens(text, { disallowedSpecial: new Set() });

test("the manual's pages have the counts that gpt-tokenizer gives", () => {
  const docs = new URL("../../docs/", import.meta.url);
  const pages = readdirSync(docs, { recursive: true }).flatMap((name) =>
    name.endsWith(".md") ? readFileSync(new URL(name, docs), "utf8") : [],
  );
  expect(pages.length).toBeGreaterThan(10);
  expect(pages.map(countGenericTokens)).toEqual(pages.map(reference));
});

test("so has any mixture of scripts, spaces and marks", () => {
  const words = [
    "HTTPServer",
    "it's",
    "WE'LL",
    "naïve",
    "e\u0301",
    "日本語",
    "привет",
    "مرحبا",
    "हिन्दी",
    "👩‍💻",
    "12345",
    '{"a":[]}',
  ];
  const marks = [" ", "  ", "\n", "\r\n", "\t", "\u00a0", "\u0085", "\ufeff", "/", "\ud800", "<|endoftext|>", "===="];
  const texts = fc.array(fc.oneof(fc.constantFrom(...words, ...marks), fc.string()), { maxLength: 20 });
  fc.assert(
    fc.property(texts, (parts) => {
      expect(countGenericTokens(parts.join(""))).toBe(reference(parts.join("")));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("a long unbroken run is counted in pieces of 512 characters", () => {
  const [word, gap] = ["aé1".repeat(400), " ".repeat(512)];
  const pieces = [`it is ${word.slice(0, 512)}`, word.slice(512, 1024), word.slice(1024) + gap, " end"];
  expect(countGenericTokens(pieces.join(""))).toBe(pieces.map(reference).reduce((sum, count) => sum + count));
});
