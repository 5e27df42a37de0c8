import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { referenceModel } from "../../../src/episode/baseline/reference.js";
import { probeSubject } from "../../../src/episode/decisions/probe.js";
import { type Query, readReplies } from "../../../src/episode/decisions/reading.js";
import { DECISIONS } from "../../../src/episode/decisions/record.js";
import { playEpisode } from "../../../src/episode/play.js";
import { estimateCost } from "../../../src/run/decisions/cost.js";
import { planDecisions } from "../../../src/run/decisions/plan.js";
import { instrumentOver } from "../../../src/run/probe/instrument.js";
import { loadScenarios } from "../../../src/scenario/load.js";
import { buildWorld } from "../../../src/scenario/world/build.js";
import { loadToolsets } from "../../../src/tools/load.js";
import { openToolset } from "../../../src/tools/open.js";
import { settingsWith } from "../../model/support.js";
import { tempFolder, writeFiles } from "../../support/cli.js";
import { answerText, callText, type FakeOptions, fakeProber, type Script } from "../../support/fake-prober.js";
import { idIn, investigator } from "./support.js";

async function subjectOf(toolset: string | object, name = "heap-leak", seed = 1) {
  const file = () => join(writeFiles(tempFolder(), { "own.json": JSON.stringify(toolset) }), "own.json");
  const [loaded] = loadToolsets([typeof toolset === "string" ? toolset : file()], {});
  return { scenario: loadScenarios([name])[0], seed, provider: await openToolset(loaded, {}) };
}

function instrumentOf(script: Script, options?: FakeOptions) {
  const prober = fakeProber(script, options);
  return { prober, ...instrumentOver(prober, settingsWith({}), () => {}) };
}

/** What is asked at each step, and how these replies are judged there. */
async function asked(subject, decision, replies = []) {
  const queries: Query[] = [];
  const { steps } = await probeSubject(subject, decision, async (query) => {
    queries.push(query);
    const even = replies.map((reply) => ({ ...reply, probability: 1 / replies.length, sampled: 0 }));
    return { replies: even, cost: { evaluatedTokens: 0, prefixTokens: 0, seconds: 0 } };
  });
  return { queries, steps };
}

async function judgedAlong(subject, reply) {
  const { steps } = await asked(subject, "route", [reply]);
  return steps.map(({ right, outcomes }) => (right === 1 ? "right" : Object.keys(outcomes)[0]));
}

const close = (shares: Record<string, number>) =>
  Object.fromEntries(Object.entries(shares).map(([name, share]) => [name, expect.closeTo(share, 6)]));

const compact = await subjectOf("compact");

describe("route", () => {
  it("gives each step's probability of a tool that leads on, and where the rest goes", async () => {
    const { steps } = await instrumentOf(investigator).decide(compact, "route");
    expect(steps).toMatchObject([
      { ...close({ right: 1 }), outcomes: {} },
      { ...close({ right: 0.7 }), outcomes: close({ dead_end: 0.3 }), mistake: { text: "query_logs" } },
      close({ right: 1 }),
      { ...close({ right: 0.8, sampled: 0, unexplored: 0 }), outcomes: close({ finished: 0.2 }) },
    ]);
  });

  it.each([
    ["compact", "heap-leak", "list_open_incidents", "right dead_end dead_end dead_end"],
    ["compact", "heap-leak", "list_sources", "dead_end dead_end right detour"],
    // The script reads the logs, and the metrics hold evidence too.
    ["compact", "heap-leak", "query_metrics", "dead_end dead_end right right"],
    ["naive", "heap-leak", "list_log_sources", "dead_end dead_end right dead_end"],
    ["naive", "heap-leak", "get_alert_rule_details", "dead_end dead_end detour detour"],
    // The evidence is on a server that only one of these two has shown by the third step.
    ["compact", "shard-lock", "query_logs", "dead_end dead_end right right"],
    ["compact-lookups", "shard-lock", "query_logs", "dead_end dead_end right right right"],
    ["compact-lookups", "shard-lock", "get_server", "dead_end dead_end right detour detour"],
  ])("in %s on %s, %s is: %s", async (toolset, scenario, name, outcomes) => {
    expect(await judgedAlong(await subjectOf(toolset, scenario), { name })).toEqual(outcomes.split(" "));
  });

  it("knows another server's tool", async () => {
    const crowded = await subjectOf("compact-crowded");
    expect(await judgedAlong(crowded, crowded.provider.tools[0])).toEqual(Array(4).fill("foreign_tool"));
  });

  it("accepts a search that brings a tool which leads on, once", async () => {
    const subject = await subjectOf("compact-on-demand");
    const search = (query: string) => judgedAlong(subject, { name: "search_tools", arguments: { query } });
    expect((await search("list_open_incidents")).slice(0, 2)).toEqual(["right", "detour"]);
    expect((await search("zebra"))[0]).toBe("detour");
    expect((await judgedAlong(subject, { name: "execute_tool", arguments: { name: "zebra" } }))[0]).toBe(
      "unknown_tool",
    );
  });

  it("wants no call for a question that needs none, and nothing else arises there", async () => {
    const subject = await subjectOf("analytics", "read-this-line");
    const instrument = instrumentOf(() => ({ [answerText()]: 0.75, [callText("list_environments")]: 0.25 }));
    expect((await instrument.decide(subject, "route")).steps).toMatchObject([
      { ...close({ right: 0.75 }), outcomes: close({ needless_call: 0.25 }) },
    ]);
    for (const decision of ["arguments", "recover"] as const) {
      expect((await instrument.decide(subject, decision)).steps).toEqual([]);
    }
  });
});

describe("a design that only wraps the same tools", () => {
  const wrapping = (wrap: (name: string, args: string) => string): Script => {
    const rewritten = (text: string) => {
      const { name, arguments: args } = JSON.parse(text);
      return name === "submit_diagnosis" ? text : wrap(name, JSON.stringify(args));
    };
    return (seen) => {
      const read = seen.read.filter((turn) => !turn.startsWith("Result from search_tools"));
      return Object.fromEntries(
        Object.entries(investigator({ ...seen, read })).map(([text, p]) => [rewritten(text), p]),
      );
    };
  };
  const merged = wrapping(
    (name, args) =>
      `{"name": "monitoring", "arguments": {"action": "${name}"${args === "{}" ? "}" : `, ${args.slice(1)}`}}`,
  );
  const onDemand = wrapping(
    (name, args) => `{"name": "execute_tool", "arguments": {"name": "${name}", "arguments": ${args}}}`,
  );

  it.each([
    ["compact-one-tool", merged],
    ["compact-on-demand", onDemand],
  ])("scores the same choices the same: %s", async (toolset, script) => {
    const subject = await subjectOf(toolset);
    for (const decision of ["route", "arguments", "recover"] as const) {
      const figures = async (own: Script, on) =>
        new Set((await instrumentOf(own).decide(on, decision)).steps.map(({ right }) => right.toFixed(1)));
      expect(await figures(script, subject), decision).toEqual(await figures(investigator, compact));
    }
  });
});

describe("arguments", () => {
  it("is the probability of showing the evidence, given the tool", async () => {
    const { steps } = await instrumentOf(investigator).decide(compact, "arguments");
    expect(steps).toMatchObject([
      {
        name: "query_logs",
        ...close({ right: 0.5, window: 0.7 }),
        outcomes: close({ no_evidence: 0.3, unknown_reference: 0.2 }),
      },
    ]);
  });

  it.each(["compact", "naive"])(
    "comes after %s has listed the sources of the server that holds the evidence",
    async (toolset) => {
      const subject = await subjectOf(toolset, "shard-lock");
      const [{ messages }] = (await asked(subject, "arguments")).queries;
      const server_id = buildWorld(subject.scenario, 1).closing.server.id;
      expect(messages.at(-2).calls).toMatchObject([
        { name: expect.stringContaining("sources"), arguments: { server_id } },
      ]);
    },
  );

  it("samples a bushy tree without bias, says so, and shares no sample between worlds", async () => {
    // Of 12 equally likely windows, the 3 that end now hold the evidence.
    const bushy: Script = ({ read }) =>
      Object.fromEntries(
        Array.from({ length: 12 }, (_, index) => {
          const window = { start: `${index + 100} hours ago`, end: index % 4 === 0 ? "now" : "4 days ago" };
          return [callText("query_logs", { server_id: idIn(read, "srv"), ...window }), 1 / 12];
        }),
      );
    const { prober } = instrumentOf(bushy);
    const [query] = (await asked(compact, "arguments")).queries;
    const shares: number[] = [];
    for (let key = 1; key <= 24; key++) {
      const { replies } = await readReplies(prober, query, key * 178_956_970);
      const total = (some: typeof replies) => some.reduce((sum, { probability }) => sum + probability, 0);
      expect(total(replies)).toBeCloseTo(1);
      expect(replies.every(({ sampled, probability }) => Math.abs(sampled - probability) < 1e-9)).toBe(true);
      shares.push(total(replies.filter((reply) => reply.arguments.end === "now")));
    }
    expect(shares.reduce((a, b) => a + b) / shares.length).toBeCloseTo(0.25, 1);

    // Every world's first step reads the same prompt.
    const searcher = instrumentOf(() =>
      Object.fromEntries([..."abcdefghij"].map((query) => [callText("search_tools", { query }), 0.1])),
    );
    const first = await subjectOf("compact-on-demand");
    await searcher.decide(first, "route");
    await searcher.decide({ ...first, seed: 2 }, "route");
    expect(searcher.prober.prompts.filter(({ length }) => length === 2)).toHaveLength(2);
  });
});

describe("recover", () => {
  it("tells an error that helps from one that hides", async () => {
    const instrument = instrumentOf(investigator);
    const told = await instrument.decide(compact, "recover");
    const silent = await instrument.decide(await subjectOf("compact-silent-errors"), "recover");
    expect(told.steps.map(({ name, right }) => [name, right.toFixed(2)])).toEqual([
      ["wrong_id", "0.70"],
      ["bad_time", "0.70"],
    ]);
    expect(silent.steps[0]).toMatchObject({
      ...close({ right: 0.2 }),
      outcomes: close({ finished: 0.7, repeat: 0.1 }),
    });
  });

  it.each(["naive", "compact-unix-millis", "compact-iso-time", "compact-iso-durations", "compact-mixed-time"])(
    "makes the same bad calls in %s",
    async (toolset) => {
      const { steps, queries } = await asked(await subjectOf(toolset), "recover");
      expect(steps.map(({ name }) => name)).toEqual(["wrong_id", "bad_time"]);
      expect(queries.map(({ messages }) => messages.at(-1).isError)).toEqual([true, true]);
    },
  );
});

describe("conclude", () => {
  it("gives a liking for the first option exactly chance", async () => {
    const { steps } = await instrumentOf(investigator).decide(compact, "conclude");
    expect(steps.map(({ right }) => right.toFixed(2))).toEqual(["0.60", "0.10", "0.10", "0.10", "0.10"]);
  });

  it("follows the results of an episode, and never the script's diagnosis", async () => {
    const { transcript } = await playEpisode({
      ...compact,
      model: referenceModel({ contextSize: 8192 }),
      maxSteps: 10,
    });
    const [{ messages }] = (await asked(compact, "conclude")).queries;
    const heard = (turns) => turns.filter(({ role }) => role !== "assistant").map(({ text }) => text);
    const [system, prompt, incidents, context, logs] = heard(transcript);
    const sources = expect.stringContaining("log_sources");
    expect(heard(messages).slice(0, -1)).toEqual([system, prompt, incidents, context, sources, logs]);
    expect(JSON.stringify(messages.slice(0, -1))).not.toContain(buildWorld(compact.scenario, 1).closing.answer);
  });

  it("scores nothing where the design cuts the evidence out, or fills the context", async () => {
    const tools = { query_logs: { calls: { patterns: { fields: ["source"] } } }, query_metrics: null };
    const cut = await instrumentOf(investigator).decide(
      await subjectOf({ name: "cut", extends: "compact", tools }),
      "conclude",
    );
    expect(cut).toMatchObject({
      steps: Array(5).fill({ right: 0, outcomes: { no_evidence: 1 } }),
      cost: { evaluatedTokens: 0 },
    });
    const dump = await instrumentOf(investigator, { contextSize: 3000 }).decide(
      await subjectOf("compact-dump"),
      "conclude",
    );
    expect(dump.steps[0]).toMatchObject({ right: 0, outcomes: { context_overflow: 1 } });
    await expect(instrumentOf(investigator, { contextSize: 300 }).decide(compact, "route")).rejects.toThrow(
      "compact: The prompt",
    );
  });
});

it("a plan reads the definitions once, and what another design leaves alone not again", async () => {
  const providers = [compact.provider, (await subjectOf("compact-silent-errors")).provider];
  const jobs = planDecisions({
    scenarios: [compact.scenario],
    seeds: [1],
    providers,
    decisionsOf: () => DECISIONS.toReversed(),
  });
  const instrument = instrumentOf(investigator);
  const probes = [];
  for (const job of jobs) probes.push(await instrument.decide(job, job.decision));
  expect(probes.map(({ decision }) => decision)).toEqual([...DECISIONS, ...DECISIONS]);
  const costs = probes.map(({ cost }) => cost);
  expect(costs.reduce((sum, { evaluatedTokens }) => sum + evaluatedTokens, 0)).toBe(
    instrument.prober.usage.evaluatedTokens,
  );
  const { arms } = await estimateCost(jobs);
  for (const each of [costs, arms]) {
    expect(each.map(({ prefixTokens }) => prefixTokens > 0)).toEqual([true, ...Array(7).fill(false)]);
    expect([each[4].evaluatedTokens, each[6].evaluatedTokens > 0, each[7].evaluatedTokens]).toEqual([0, true, 0]);
  }
});
