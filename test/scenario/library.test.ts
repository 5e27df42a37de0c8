import { describe, expect, test } from "vitest";
import { bundlePath } from "../../src/base/input/locate.js";
import { CAUSES } from "../../src/scenario/causes.js";
import { buildWorld } from "../../src/scenario/world/build.js";
import { loadToolsets } from "../../src/tools/load.js";
import { compile } from "../../src/tools/simulated/compile.js";
import { ask, incidents, questions, seeds } from "./support.js";

const groupOf = ({ options }) => options.map(({ id }) => id).join();
const groups = [...new Set(incidents.map(groupOf))].map((key) => incidents.filter((each) => groupOf(each) === key));

function alertOf(world) {
  const incident = ask(world, "incidents.get", { id: ask(world, "incidents.list")[0].id });
  return { incident, server: ask(world, "servers.get", { id: incident.server_id }) };
}

test("30 or more incidents cover 20 or more causes, each the truth once or twice", () => {
  expect(incidents.length).toBeGreaterThanOrEqual(30);
  expect(CAUSES.length).toBeGreaterThanOrEqual(20);
  for (const cause of CAUSES) expect([1, 2], cause).toContain(incidents.filter((each) => each.cause === cause).length);
  expect(
    incidents.filter(({ cause, options }) => /^nothing is broken/.test(options.find(({ id }) => id === cause).label)),
  ).toHaveLength(4);
});

test.each(incidents)("$name belongs to its tier", ({ difficulty, timeline, alert, culprit }) => {
  const logs = timeline.filter(({ kind, on }) => kind === "log" && on === alert.on);
  const inLogsNow = logs.some(({ evidence, every }) => evidence && every);
  expect(difficulty).toBe(culprit !== alert.on ? "hard" : inLogsNow ? "easy" : "medium");
  if (difficulty !== "hard") return;
  const loudest = timeline.filter(({ every }) => every).sort((a, b) => a.every - b.every)[0];
  expect(loudest).toMatchObject({ on: alert.on, level: "error", evidence: false });
});

describe("nothing gives the answer away", () => {
  test.each(groups.map((group) => [groupOf(group[0]), group]))("%s look alike until data are read", (_, group) => {
    const looks = group.map((scenario) => {
      const world = buildWorld(scenario, 1);
      const { incident, server } = alertOf(world);
      const { metric, condition, threshold } = ask(world, "alert_rules.get", { id: incident.rule_id });
      const fleet = ask(world, "servers.list").map(({ id, role }) =>
        JSON.stringify([
          role,
          ask(world, "log_sources.list", { server: id }),
          ask(world, "metrics.list", { server: id }),
          ask(world, "jobs.list", { server: id }).map(({ name, schedule }) => [name, schedule]),
          ask(world, "servers.related", { id }).length,
        ]),
      );
      const title = incident.title.replace(server.name, "");
      return [world.prompt, title, incident.job_id, server.role, metric, condition, threshold, fleet.sort()];
    });
    for (const look of looks) expect(look).toEqual(looks[0]);
  });

  test("no tool set's wording names a cause or a question's option", () => {
    const answers = [...incidents, ...questions.filter(({ needsEvidence }) => needsEvidence)].flatMap(({ options }) =>
      options.flatMap(({ id, label }) => [id, id.replaceAll("_", " "), label]),
    );
    const telling =
      /disk|inode|drive|maintenance|index|\block|backup|steal|memory|pool|staging|certificate|dns|firewall|drift|password|rate limit/;
    for (const { name, design } of loadToolsets([bundlePath("toolsets")], { crowd: 0 })) {
      const { instructions, catalogue } = compile(design);
      const wording = JSON.stringify([instructions, [...catalogue.values()]]).toLowerCase();
      expect(
        answers.filter((answer) => wording.includes(answer.toLowerCase())),
        name,
      ).toEqual([]);
      expect(wording, name).not.toMatch(telling);
    }
  });

  test("five seeds in a row put the answer once in each position", () => {
    for (const scenario of [...incidents, ...questions]) {
      const places = seeds(5, 1003).map((seed) => {
        const { options, answer } = buildWorld(scenario, seed).closing;
        return options.findIndex(({ id }) => id === answer);
      });
      expect(places.sort(), scenario.name).toEqual([0, 1, 2, 3, 4]);
    }
  });

  test("the seed varies names, ids, onset and the options' order, and a question's answer", () => {
    const varied = (scenario, look) => new Set(seeds(30).map((seed) => look(buildWorld(scenario, seed)))).size;
    for (const look of [
      ({ closing }) => closing.server.id,
      ({ closing }) => closing.server.name,
      ({ closing }) => groupOf(closing),
      ({ evidenceWindow }) => Number(evidenceWindow.start),
    ]) {
      expect(varied(incidents[0], look)).toBeGreaterThan(20);
    }
    for (const question of questions) expect(varied(question, ({ closing }) => closing.answer)).toBe(5);
  });

  test("the server at fault has the lower id of the related ones about half of the time", () => {
    const lower = incidents
      .filter(({ difficulty }) => difficulty === "hard")
      .flatMap((scenario) => seeds(20).map((seed) => buildWorld(scenario, seed)))
      .map((world) => {
        const related = ask(world, "servers.related", { id: alertOf(world).server.id });
        return related.every(({ id }) => id >= world.closing.server.id);
      });
    expect(Math.abs(lower.filter(Boolean).length / lower.length - 0.5)).toBeLessThan(0.08);
  });
});
