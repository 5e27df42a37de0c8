import { expect, test } from "vitest";
import { LongInteger } from "../../../src/base/long-integer.js";
import { answerMatches, argumentMatches } from "../../../src/episode/score/match.js";

test.each([
  ["depot:north", "depot:\u200bnorth"],
  ["payments", "pay\u00adments\u2060"],
  ["New York", "New\u00a0York"],
  ["5 kg", "5\u202fkg"],
  ["eu-west-1", "eu\u2011west\u20131"],
  ["can't", "can\u2019t"],
  ['"open"', "\u201copen\u201d"],
  ["-5%", "\u22125\uff05"],
  ["file", "\ufb01le"],
  ["café", "cafe\u200d\u0301"],
])("%s is the same answer however it is typeset, and not the same argument", (plain, typeset) => {
  for (const [wanted, given] of [
    [plain, typeset],
    [typeset, plain],
  ] as const) {
    for (const matcher of [
      { equals: wanted },
      { any_of: [wanted] },
      { contains: wanted },
      { matches: `^${wanted}$` },
    ]) {
      expect([answerMatches(matcher, given), argumentMatches(matcher, given)], JSON.stringify(matcher)).toEqual([
        true,
        false,
      ]);
    }
  }
});

test.each([
  ["It is \u22125 °C.", -5],
  ["It is \u20135 °C.", -5],
  ["**Total**\u201442", 42],
  ["1\u202f234\u202f567 rows", 1234567],
  ["1\u200b2 rows", 12],
  ["\uff14\uff12", 42],
  ["10 m²", 10],
])("the number in %j is %d", (answer, number) => {
  expect(answerMatches({ between: [number, number] }, answer)).toBe(true);
  expect(answerMatches({ between: [number + 1, number + 1e9] }, answer)).toBe(false);
});

test.each([
  ["^(?!.*can't)", "I can\u2019t.", false],
  ["^\uff08a\uff09$", "a", false],
  ["^a[\u2013x]c$", "a-c", true],
  ["\\u2014", "a\u2014b", true],
  ["\\u2014", "a-b", false],
  ["^\\d+\\.\\d$", "1.5", true],
])("the pattern %s on %j", (matches, answer, holds) => {
  expect(answerMatches({ matches }, answer)).toBe(holds);
});

test("between tells long integers apart", () => {
  const id = new LongInteger("7300000000000000123");
  const matcher = { between: [id, id] };
  expect([answerMatches(matcher, `It is ${id}.`), answerMatches(matcher, "7300000000000000124")]).toEqual([
    true,
    false,
  ]);
  expect([argumentMatches(matcher, id), argumentMatches({ contains: "73" }, [id])]).toEqual([true, false]);
});
