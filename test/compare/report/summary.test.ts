import { describe, expect, it } from "vitest";
import { differenceText } from "../../../src/compare/report/figures.js";
import { summarise } from "../../../src/compare/report/summary.js";
import { renderText } from "../../../src/compare/report/text.js";
import type { Episode } from "../../../src/episode/score/episode.js";
import { arm, call, times, tokens, writeRun } from "./support.js";

async function report(...arms: Episode[][]) {
  const summary = await summarise([writeRun(arms.flat())]);
  const of = (metric: string, head = "head") =>
    summary.comparisons.find((each) => each.metric === metric && each.head === head);
  return { summary, of, text: renderText(summary, false).replace(/\s+/g, " ") };
}

const WEAK = times(4, "1000 0100 0011");
const STRONG = times(4, "1110 1111 0111");

describe("the summary", () => {
  it("has the shape that scripts rely on", async () => {
    const { summary, of } = await report(arm("base", WEAK), arm("head", STRONG));
    const rate = { value: expect.any(Number), low: expect.any(Number), high: expect.any(Number) };
    expect(summary.format).toBe(1);
    expect(summary.arms[0]).toMatchObject({
      ...{ toolset: "base", model: "stub", episodes: 48, errors: 0 },
      ...{ solved: { ...rate, value: 1 / 3 }, correctCalls: rate, tokens: { total: 1000, definitions: 500 } },
    });
    // scipy.stats.ttest_1samp([0.5, 0.75, 0.25] * 4, 0)
    expect(of("solved")).toMatchObject({
      ...{ model: "stub", base: "base", head: "head", scope: "general", pairs: 48, verdict: "better" },
      ...{ difference: 0.5, low: expect.closeTo(0.36454, 4), high: expect.closeTo(0.63546, 4) },
    });
    expect(of("solved")?.adjustedP).toBe(of("solved")?.p);
    expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
  });

  it("does not depend on the order of play", async () => {
    const episodes = [...arm("base", WEAK), ...arm("head", STRONG)];
    const reversed = [...arm("base", WEAK).reverse(), ...arm("head", STRONG).reverse()];
    expect((await report(reversed)).summary).toEqual((await report(episodes)).summary);
  });

  it("averages correct calls over the episodes that made any", async () => {
    const calls = [[], [call()], [call(), call({ outcome: "repeat" }), call({ outcome: "bad_time" }), call()]];
    const { summary, text } = await report(arm("base", "111", ({ seed }) => ({ calls: calls[seed - 1] })));
    expect(text).toContain("made no call at all: 1 episode");
    expect(summary.arms[0]).toMatchObject({ correctCalls: { value: 0.75 }, noBadCall: { value: 2 / 3 } });
  });

  it("compares tokens on the pairs that both solved, where quitting early is not cheap", async () => {
    const quitter = arm("head", times(8, "10"), ({ solved }) => ({ tokens: tokens(solved ? 1200 : 100) }));
    const { of, summary } = await report(arm("base", times(8, "11")), quitter);
    expect(of("tokens")).toMatchObject({ difference: -350, pairs: 16 });
    expect(of("tokensBothSolved")).toMatchObject({ difference: 200, pairs: 8 });
    expect(summary.arms[1]?.tokens?.perSolved).toBe(1300);
  });

  it.for(["stub", "reference"])("does not call a design cheap for overflowing the context of %s", async (model) => {
    const fits = arm("fits", times(8, "11"), () => ({ model }));
    const dump = arm("dump", times(8, "00"), () => ({ model, ending: "context_overflow", tokens: tokens(300) }));
    for (const { text } of [await report(fits, dump), await report(dump, fits)]) {
      expect(text).not.toMatch(/(fewer|more) tokens/);
      expect(text).toMatch(/ 300 [¹²³].*[¹²³] dump overflowed the context in 16 of 16 episodes/);
      expect(text).toMatch(/What to change in dump - 16 of 16 (failed )?episodes overflowed the context/);
    }
  });

  it("counts JSON-RPC errors apart from a tool's own", async () => {
    const calls = [call({ outcome: "tool_error" }), call({ outcome: "tool_error", protocolError: true })];
    const { summary, text } = await report(arm("base", "0", () => ({ calls })));
    expect(summary.arms[0]).toMatchObject({ outcomes: { tool_error: 2 }, protocolErrors: 1 });
    expect(text).toContain("answered with a JSON-RPC error: 1 call");
  });

  it("explains a difference that is not the gap between the two rates", async () => {
    const { text } = await report(arm("base", `00000000 ${times(7, "0")}`), arm("head", `11111111 ${times(7, "0")}`));
    expect(text).toContain("with each cause weighing the same. Counted so, base solves 0% and head 13%.");
  });

  it("gives both sides as counted where the figures point the other way, among any number of tool sets", async () => {
    const base = arm("base", times(4, "00111111"));
    const { text } = await report(base, arm("head", `${times(3, "11")} 10`), arm("third", times(4, "00111111")));
    expect(text).toContain("Counted so, base solves 0% and head 88%.");
    expect(text.match(/Counted so, base solves/g)).toHaveLength(1);
  });

  it("does not round away the side of zero on which an interval ends", () => {
    expect(differenceText({ metric: "solved", difference: -0.001, low: -0.09, high: 0.09 }).difference).toBe("0");
    const interval = (low: number) => differenceText({ metric: "solved", difference: 0.07, low, high: 0.14 }).interval;
    expect([0.003, -0.003, 0].map(interval)).toEqual(["[+0.3, +14.0]", "[-0.3, +14.0]", "[0, +14]"]);
  });

  it("marks estimated tokens, and only those", async () => {
    const { text } = await report(
      arm("base", "11"),
      arm("head", "11", () => ({ tokens: tokens(2000, true) })),
    );
    expect(text).toContain("tokens 1,000 ≈2,000");
  });

  it("gives the share of cached tokens where a server told it", async () => {
    const timing = { seconds: 1, cacheHits: 0, promptTokens: 400, cachedTokens: 300 };
    const { summary, text } = await report(
      arm("base", "11"),
      arm("head", "11", () => ({ timing })),
    );
    expect(summary.arms.map((each) => each.cachedShare)).toEqual([null, 0.75]);
    expect(text).toContain("cached: 75% of prompt tokens");
  });
});

describe("a verdict", () => {
  it("is said in one sentence, either way round", async () => {
    const cheap = arm("head", STRONG, () => ({ tokens: tokens(600) }));
    expect((await report(arm("base", WEAK), cheap)).text).toContain(
      "head is better than base on incidents like these: it solves more episodes (83% against 33%), reaches the evidence more often (83% against 33%) and uses 40% fewer tokens.",
    );
    expect((await report(arm("base", STRONG), arm("head", WEAK))).text).toContain("head is worse than base");
  });

  it("speaks of these scenarios alone with fewer than 8 causes, however many scenarios share them", async () => {
    const cause = ({ scenario }: Episode) => ({ cluster: `cause${Number(scenario.slice(1)) % 7}` });
    const { of, text } = await report(arm("base", WEAK, cause), arm("head", STRONG, cause));
    expect(of("solved")).toMatchObject({
      scope: "suite",
      test: "exact",
      clusters: 7,
      p: expect.closeTo(2 / 2 ** 24, 12),
    });
    expect(text).toContain("head is better than base on these scenarios");
  });

  it("is not won by many seeds of two scenarios", async () => {
    const [all, none] = ["1".repeat(30), "0".repeat(30)];
    const { of, text } = await report(arm("base", times(10, none)), arm("head", `${times(2, all)} ${times(8, none)}`));
    expect(of("solved")).toMatchObject({ verdict: "unclear", wouldHelp: "scenarios" });
    expect(text).toMatch(
      /No clear difference .* only detect one of \d+ points or more in episodes solved, and more scenarios/,
    );
  });

  it("keeps `verdict` to a model's own comparisons of solved", async () => {
    const [base, head] = [arm("base", "000000"), arm("head", "111111")];
    const elsewhere = [...base, ...head].map((each) => ({ ...each, model: "other" }));
    expect((await report(base, head, elsewhere)).of("solved")).toMatchObject({ verdict: "better" });
    const { of } = await report(base, head, arm("third", "000000"));
    expect(of("solved")).toMatchObject({ p: expect.closeTo(1 / 32), adjustedP: expect.closeTo(1 / 16, 9) });
    expect(of("solved")).toMatchObject({ verdict: "unclear", detectable: null });
  });

  it("leaves `verdict` unclear on any other metric", async () => {
    const { summary, of } = await report(
      arm("base", WEAK),
      arm("head", WEAK, () => ({ tokens: tokens(10) })),
    );
    expect(of("tokens")?.high).toBeLessThan(0);
    expect(new Set(summary.comparisons.map((each) => each.verdict))).toEqual(new Set(["unclear"]));
  });

  it.for(["1", "0", times(3, "11"), times(9, "000")])("never rests on an interval of no width: %s", async (same) => {
    const { summary } = await report(arm("base", same), arm("head", same));
    const intervals = [...summary.comparisons, ...summary.arms.flatMap((each) => [each.solved, each.correctCalls])];
    for (const interval of intervals) expect(interval?.high).toBeGreaterThan(interval?.low ?? Number.NaN);
  });

  it("is never a script's", async () => {
    const script = () => ({ model: "reference" });
    const { of, text } = await report(arm("base", WEAK, script), arm("head", STRONG, script));
    expect(of("solved")).toMatchObject({ verdict: "unclear", reason: "script" });
    expect(text).toContain("This is a script, not a model");
    expect(text).not.toMatch(/better|correct calls|solved \d+%/);
  });
});

describe("an error", () => {
  it("is reported, and left out with its pair", async () => {
    const { summary, of, text } = await report(arm("base", "0011"), arm("head", "111e"));
    expect(summary.arms).toMatchObject([
      { episodes: 3, errors: 0, unpaired: 1, solved: { value: 1 / 3 } },
      { episodes: 3, errors: 1, solved: { value: 1 } },
    ]);
    expect(of("solved")?.pairs).toBe(3);
    expect(text).toContain("errors: 1 episode, left out with the pair (the server went away)");
  });

  it("takes away a verdict that it could overturn", async () => {
    const { of, text } = await report(arm("base", "00000000 111"), arm("head", "11111111 eee"));
    expect(of("solved")).toMatchObject({ p: expect.closeTo(1 / 128), verdict: "unclear", reason: "errors" });
    expect(text).toContain("the 3 pairs lost to errors could change the verdict");
  });

  it("leaves a verdict that it could not", async () => {
    const { of } = await report(arm("base", WEAK), arm("head", STRONG.replace("1", "e")));
    expect(of("solved")).toMatchObject({ verdict: "better", pairs: 47, errorPairs: 1 });
  });

  it("is forgotten once the episode has been played again", async () => {
    const { summary } = await report(arm("base", "e1"), arm("base", "0."));
    expect(summary.arms[0]).toMatchObject({ episodes: 2, errors: 0, solved: { value: 0.5 } });
  });

  it("in every episode leaves no score, not a score of zero", async () => {
    const { summary, text } = await report(arm("base", "11"), arm("head", "ee"));
    expect(summary.arms.map((each) => each.solved)).toEqual([null, null]);
    expect(text).toContain("No episode has a score yet");
  });
});

describe("advice", () => {
  const late = { calls: [call({ missedWindow: "after" })] };

  it("counts the failed episodes that made a mistake, once each", async () => {
    const twice = { calls: [...late.calls, ...late.calls] };
    const { summary } = await report(arm("base", "00001", ({ seed }) => [twice, late, late][seed - 1] ?? {}));
    expect(summary.arms[0]?.advice).toEqual([
      expect.stringContaining("3 of 4 failed episodes asked `query_logs` for a window that began after the evidence."),
      expect.stringContaining(
        "1 of 4 failed episodes went wrong only by stopping before the evidence, most often after `query_logs`.",
      ),
    ]);
  });

  it("counts a needless call whether or not it was a good one", async () => {
    const calls = (seed: number) => [call({ outcome: seed === 1 ? "ok" : "bad_time" })];
    const asked = arm("base", "00", ({ seed }) => ({ kind: "question", evidenceStep: undefined, calls: calls(seed) }));
    expect((await report(asked)).text).toContain("2 of 2 failed episodes called `query_logs` where no call was needed");
  });

  it("knows the right cause in each form that the score accepts", async () => {
    const choices = ["disk_full", "DISK_FULL", "the disk is full", "disk_full: The disk is full", "oom"];
    const question = "Which?\n- oom: out of memory\n- disk_full: the disk is full\nReply.";
    const expected = { choice: "disk_full", server: "db-1" };
    const episodes = arm("base", "00000", ({ seed }) => ({
      evidenceStep: 1,
      closing: { question, reply: "", given: { choice: choices[seed - 1] ?? null, server: "db-2" }, expected },
    }));
    expect((await report(episodes)).summary.arms[0]?.mistakes).toMatchObject([
      { kind: "wrong_server", failed: 4 },
      { kind: "misread_evidence", failed: 1 },
    ]);
  });

  it("does not blame what the solved episodes do as often", async () => {
    const repeat = call({ outcome: "repeat" });
    const episodes = arm("base", "0011", ({ solved }) => ({ calls: [repeat, ...(solved ? [] : late.calls)] }));
    expect((await report(episodes)).summary.arms[0]?.advice).toEqual([expect.stringContaining("a window")]);
  });

  it("turns to the largest cost when nothing went wrong", async () => {
    expect((await report(arm("base", "11"))).text).toContain("Tool definitions are 50% of the tokens.");
  });

  it("says which tool was picked in place of which", async () => {
    const unmet = [{ reason: "read_file was not called", tool: "read_file", instead: "list_directory" }];
    const task = ({ solved }: Episode) => ({
      kind: "task" as const,
      evidenceStep: undefined,
      unmet: solved ? [] : unmet,
    });
    const { summary, text } = await report(arm("base", "001", task));
    expect(summary.arms[0]?.confusions).toEqual([{ expected: "read_file", picked: "list_directory", episodes: 2 }]);
    expect(text).toContain("2 of 2 failed episodes picked `list_directory` in place of `read_file`.");
  });
});

it("says that a run is unfinished, rather than ask for more seeds", async () => {
  const { text } = await report(arm("base", "101 0.. 1.."), arm("head", "110 1.. 0.."));
  expect(text).toContain("the run is unfinished, with 8 episodes still to run.");
  expect(text).not.toContain("would help");
});

it("does not advise changing the results for a model that never called a tool", async () => {
  const { summary } = await report(
    arm("base", "00", () => ({ ending: "gave_up", calls: [] })),
    arm("head", "00", () => ({ ending: "gave_up" })),
  );
  expect(summary.arms.map(({ advice }) => advice)).toEqual([
    [expect.stringMatching(/without calling a tool.*--calls constrained/)],
    [expect.stringContaining("name the tool to call next")],
  ]);
});

describe("an episode whose first prompt did not fit", () => {
  const unasked = () => ({ ending: "context_overflow" as const, steps: 0, calls: [], tokens: tokens(0, true) });

  it("has no token figure, and is not told to return less", async () => {
    const { summary, text } = await report(arm("base", "00 00", unasked), arm("head", "00 00", unasked));
    expect(summary.arms[0]).toMatchObject({ neverAsked: 4, tokens: null, noBadCall: null });
    expect(text).toContain("the model was never asked: raise --context-size");
    expect(text).not.toMatch(/≈0|easier|Return less/);
  });

  it("does not make a design look cheaper", async () => {
    const some = ({ seed }: Episode) => (seed === 1 ? unasked() : {});
    const { summary, of } = await report(arm("base", "11 11"), arm("head", "01 01", some));
    expect([summary.arms[1].tokens.total, of("tokens").difference]).toEqual([1000, 0]);
  });
});

describe("a difference that is the same in every pair", () => {
  const longer = () => ({ tokens: { ...tokens(1000), definitions: 540, total: 1040 } });

  it("is exact where the designs' text makes it so", async () => {
    const { of, text } = await report(arm("base", "11 11"), arm("head", "11 11", longer));
    expect(of("tokens")).toMatchObject({ difference: 40, low: 40, high: 40, constant: true });
    expect(text).toContain("definitions 500 540 +40 (+8%) exact");
    expect(text).toContain("instructions 100 100 0 exact");
  });

  it("keeps its interval where the model might have done otherwise", async () => {
    const { of } = await report(
      arm("base", "11 11"),
      arm("head", "11 11", () => ({ ...longer(), steps: 3 })),
    );
    for (const metric of ["solved", "steps", "tokens"]) expect(of(metric).low).toBeLessThan(of(metric).high);
  });
});

it("shows tool errors and needless calls beside a task's success", async () => {
  const making = (calls) => () => ({ kind: "task" as const, evidenceStep: undefined, calls });
  const wasteful = [call({ outcome: "tool_error", failed: true }), call({ needless: true }), call({ needless: true })];
  const { summary, text } = await report(
    arm("base", "11 11", making([call()])),
    arm("head", "11 11", making(wasteful)),
  );
  expect(summary.arms[1].needlessCalls).toEqual({ calls: 8, episodes: 4, solved: 4 });
  expect(text).toMatch(/tool errors 0.00 1.00 .* needless calls 0.00 2.00/);
  expect(text).toContain("Of 8 solved episodes, 4 got an error from a tool and 4 made a needless call.");
  expect((await report(arm("base", "11 11", making([call()])))).text).not.toMatch(/tool errors|needless/);
});
