import { expect, test } from "vitest";
import { fenced, forCsv, forMarkdown, forTerminal, forXml } from "../../../src/base/escape.js";

test("a terminal is shown control characters and does not obey them", () => {
  expect(forTerminal("a\u001b[2J\rb\u009b\u202E\n\té")).toBe("a\\u001b[2J\\u000db\\u009b\\u202e\n\té");
});

test("markdown gets no cell, link, tag or mention", () => {
  expect(forMarkdown("a|b\n[x](y) <i> @me query_logs")).toBe("a\\|b \\[x\\](y) &lt;i&gt; @&#8203;me query_logs");
});

test("a code block cannot be closed from inside", () => {
  expect(fenced("````\nx")).toBe("`````text\n````\nx\n`````");
});

test("XML gets no markup and no forbidden character", () => {
  expect(forXml(`<a b="'">&\0`)).toBe("&lt;a b=&quot;&#39;&quot;&gt;&amp;\\u0000");
});

test("a spreadsheet gets no formula and no extra field", () => {
  expect(["=1+1", 'a,"b"', "plain"].map(forCsv)).toEqual(["'=1+1", '"a,""b"""', "plain"]);
});
