import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { applyEdits, type Design } from "../../../src/author/optimize/design.js";
import { boilerplate } from "../../../src/author/optimize/edits/boilerplate.js";
import { cuts, looseSentences } from "../../../src/author/optimize/edits/cuts.js";
import { protectionFor } from "../../../src/author/optimize/edits/protected.js";
import { mayRename, rewriteFault } from "../../../src/author/optimize/edits/rewrite-faults.js";
import { sentencesOf, withoutSentence } from "../../../src/author/optimize/edits/sentences.js";
import { passagesOf } from "../../../src/author/optimize/passages.js";
import { splitTasks } from "../../../src/author/optimize/split.js";
import { parseTask } from "../../../src/scenario/task.js";

const tool = (name: string, description: string, properties: object = {}) => ({
  name,
  ownName: name,
  readOnly: false,
  description,
  inputSchema: { type: "object", properties },
});
const loose = ({ tools }: Design, pins: string[] = []) => looseSentences(tools, protectionFor(tools, pins));

/** What is left after every cut. */
function leftOf(one: ReturnType<typeof tool>, pins?: string[]) {
  const design = { tools: [one] };
  return applyEdits(
    design,
    cuts(loose(design, pins), () => true),
  )
    .tools.flatMap(passagesOf)
    .map(({ text }) => text);
}

describe("sentences", () => {
  test.each([
    [
      "Finds it. Fast, e.g. Paris (or Rome. Or Oslo). Done!",
      ["Finds it.", "Fast, e.g. Paris (or Rome. Or Oslo).", "Done!"],
    ],
    ["Lists the issues from the\nGitHub API. Sorted.", ["Lists the issues from the\nGitHub API.", "Sorted."]],
    ["Get a user\nErrors:\n400: Bad. Very.\n\nMore.", ["Get a user", "Errors:\n400: Bad. Very.", "More."]],
    ["Go. Use it to:\n\n- Read. All.\n- Write.\n\nEnd.", ["Go.", "Use it to:\n\n- Read. All.\n- Write.", "End."]],
    ["Go.\n<a>\nOne.\n\nTwo.\n</a>\n\n```\nx\n\ny\n```", ["Go.", "<a>\nOne.\n\nTwo.\n</a>", "```\nx\n\ny\n```"]],
  ])("%j", (text, parts) => {
    expect(sentencesOf(text).map((part) => part.trim())).toEqual(parts);
  });

  test("the parts join to the text, and a cut takes nothing but its part", () => {
    const texts = fc.array(
      fc.constantFrom("Go", "on.", " ", " ", "\n", "\n\n", "- ", "A:", "<a>", "</a>", "```", "(", ")"),
      { size: "medium" },
    );
    const bare = (text: string) => text.replace(/\s/g, "");
    fc.assert(
      fc.property(texts, (pieces) => {
        const text = pieces.join("");
        const parts = sentencesOf(text);
        expect(parts.join("")).toBe(text);
        expect(bare(withoutSentence(text, parts.at(-1)?.trim() ?? ""))).toBe(bare(parts.slice(0, -1).join("")));
      }),
      { seed: 1 },
    );
  });
});

describe("cuts", () => {
  test.each([
    "This cannot be undone.",
    "Any file of that name is overwritten.",
    "It sends an email to the customer.",
    "Dates are written as YYYY-MM-DD.",
    "Give the path such as 'a/b'.",
    "Die Datei wird dabei für immer entfernt.",
    "此操作无法撤销。",
  ])("a description keeps its first sentence, and %s", (sentence) => {
    const one = tool("t", `Does a thing. It is quick.\n\n${sentence}`, { path: { type: "string" } });
    expect(leftOf(one)).toEqual([`Does a thing.\n\n${sentence}`]);
  });

  test.each([
    [{ description: "The name of the user." }, []],
    [{ description: "The order, such as 'asc'.", enum: ["asc", "desc"] }, []],
    [{ description: "The city, such as 'Oslo, NO'." }, ["Such as 'Oslo, NO'."]],
    [{ description: "How long to wait, in seconds. Longer is safer." }, ["How long to wait, in seconds."]],
    [
      { description: "The day of the visit, in the format 'YYYY-MM-DD', such as '2024-01-31'." },
      ["In the format 'YYYY-MM-DD'."],
    ],
    [{ description: "The time, in 24-hour format (e.g., '14:00')." }, ["In 24-hour format (e.g., '14:00')."]],
    [{ description: "The folder. It must be absolute." }, ["The folder. It must be absolute."]],
    [{ description: "Also deletes the branch.", type: "boolean" }, ["Also deletes the branch."]],
    [{ items: { properties: { description: { description: "A UUID." }, b: { description: "The b." } } } }, ["A UUID."]],
  ])("of the argument %j, %j stays", (argument, left) => {
    expect(leftOf(tool("t", "Go.", { argument }))).toEqual(["Go.", ...left]);
  });

  test("a pin keeps an argument, or each sentence that its text touches, and a mistyped one is refused", () => {
    const one = tool("t", "Go. Is red. Is green. Is blue.", {
      a: { description: "The a." },
      b: { description: "The b." },
    });
    expect(leftOf(one, ["t.a", "red. Is\ngr"])).toEqual(["Go. Is red. Is green.", "The a."]);
    expect(() => leftOf(one, ["t.c"])).toThrow('--pin "t.c" is no tool');
  });
});

test("boilerplate is said once, of just the tools that said it", () => {
  const shared =
    "The workspace is the one that the user has chosen in the settings of the account, or else the one that was made for the account on its first day.";
  const tools = [..."abcd"].map((name) =>
    tool(name, `Does ${name} well.${name === "d" ? "" : ` ${shared}`}`, { w: { description: `Where. ${shared}` } }),
  );
  const design = { tools, instructions: "Be brief." };
  const moved = applyEdits(design, boilerplate(design, loose(design)));
  expect(moved.instructions).toBe(`Be brief.\na, b, c: ${shared}\nEvery tool, argument w: ${shared}`);
  expect(JSON.stringify(moved.tools)).not.toContain("workspace");
});

describe("a rewrite", () => {
  const [find, other] = [
    tool("find_book", "Finds.", { book_title: {}, sort: { enum: ["by_year"] } }),
    tool("hold_book", "See find_book.", { days: {} }),
  ];
  const around = {
    tool: find,
    lasting: [find, other],
    names: ["find_book", "hold_book"],
    requests: ["Please tell me if you have Dune in stock"],
  };

  test.each([
    ["Finds a book by `book_title`, by_year if asked. To reserve, use hold_book instead.", undefined],
    ["Finds the book(s) that have a delivery option.", undefined],
    ["Finds a book. Use this tool to check the stock.", undefined],
    ["Finds a book. Then call borrow_book.", 'names "borrow_book"'],
    ["Finds a book by the author parameter.", 'names "author"'],
    ["Finds a book for some `days`.", 'names "days"'],
    ["Finds a book. Use search instead for films.", 'names "search"'],
    ["Always use this for books.", "boasts"],
    ["Tells me if you have Dune in stock.", "copies a request"],
    ["", "is no description"],
  ])("%j", (description, fault) => {
    expect(rewriteFault({ name: "find_book", description }, around)).toEqual(fault && expect.stringContaining(fault));
  });

  test("takes no name that exists, and none from a tool that another text names", () => {
    expect(rewriteFault({ name: "hold_book", description: "Finds a book." }, around)).toContain("taken");
    expect([find, other].map((each) => mayRename(each, { tools: [find, other] }))).toEqual([false, true]);
  });
});

test("a split keeps paraphrases and repeats together, halves each tool's requests, and ignores their order", () => {
  const tools = [..."abc"].map((name) => tool(name, "Go."));
  const rows = fc.array(fc.record({ request: fc.nat(11), wording: fc.nat(40) }), { minLength: 1, size: "medium" });
  fc.assert(
    fc.property(rows, (given) => {
      const tasks = given.map(({ request, wording }, index) => {
        const name = "abc"[request % 3];
        const value = { name: `t${index}`, prompt: `${name} ${wording}`, expect: { calls: [{ tool: name }] } };
        return { ...parseTask({ file: "", value, lineOf: () => undefined }), cluster: `r${request}` };
      });
      const { search, sealed } = splitTasks(tasks, tools);
      const marksOf = (part: typeof tasks) =>
        part.flatMap(({ name, prompt }) => [prompt, tasks.find((task) => task.name === name)?.cluster]);
      expect(search.length + sealed.length).toBe(tasks.length);
      expect(marksOf(search).filter((mark) => marksOf(sealed).includes(mark))).toEqual([]);
      for (const { name } of tools) {
        const [a = 0, b = 0] = [search, sealed].map(
          (part) => new Set(part.filter(({ prompt }) => prompt[0] === name).map(({ cluster }) => cluster)).size,
        );
        expect(Math.abs(a - b)).toBeLessThanOrEqual(1);
      }
      const names = (part: typeof tasks) => part.map(({ name }) => name).sort();
      expect(names(splitTasks(tasks.toReversed(), tools).sealed)).toEqual(names(sealed));
    }),
    { seed: 1, numRuns: 40 },
  );
});
