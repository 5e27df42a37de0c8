import { expect, test } from "vitest";
import { parseDocuments } from "../../../src/base/input/documents.js";

const read = (content, file = "a.yaml") => parseDocuments(content, file)[0].value;
const bytes = (text) => Buffer.from(text, "latin1");

test("a Windows-1252 line pasted into UTF-8 spoils neither", () => {
  expect(read(Buffer.concat([Buffer.from("a: Zoë “x”\n"), bytes("b: Zo\xeb \x80\n")]))).toEqual({
    a: "Zoë “x”",
    b: "Zoë €",
  });
});

test.each([
  ["Windows-1251", "\xc4\xe0\xeb\xee"],
  ["GBK", "\xb0\xe9\xb6\xb9"],
  ["Shift JIS", "\x83\x57\x83\x47\x83\x55"],
])("%s is refused, not read as Western text", (_name, text) => {
  expect(() => read(bytes(`a: 1\nb: ${text}\n`))).toThrow("a.yaml:2: is neither UTF-8");
});

test("JSON may have comments", () => {
  expect(read('{\n  // why\n  "a": "http://x/*y*/"\n}', "a.json")).toEqual({ a: "http://x/*y*/" });
});

test("characters that cannot be seen are named", () => {
  expect(() => read("a:\u00a0x\nb: 1\n")).toThrow("a.yaml:1: has a no-break space");
  expect(() => read("a:\n  b: 1\n\tc: 2\n")).toThrow("a.yaml:3: is indented with a tab");
});
