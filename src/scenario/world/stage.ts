import { ROLES } from "../roles.js";
import { OPTION_SLOTS } from "../template.js";
import type { Incident, JobSpec, Option, Question, ServerSpec, TimelineEvent } from "../types.js";
import { between, type Key, keyFor, labeller, mix, pick, shuffled } from "./random.js";
import { compileText, type Text } from "./text.js";
import { NOW, timeIn } from "./time.js";

export interface Named {
  id: string;
  name: string;
}

export interface Server extends Named {
  spec: ServerSpec;
  key: Key;
  environment: Named;
}

export interface Job extends Named {
  spec: JobSpec;
  key: Key;
  server: Server;
}

/** An event as this seed plays it. */
export type Placed<E extends TimelineEvent = TimelineEvent> = E & { id: string; key: Key; start: number };

/** Everything that the seed settles at once: names, ids, onsets and the order of options. Records come later. */
export interface Stage {
  scenario: Incident | Question;
  key: Key;
  /** The timeline's zero: the incident's opening, or now. */
  origin: number;
  environments: Named[];
  servers: Server[];
  jobs: Job[];
  events: Placed[];
  options: Option[];
  answer: Option;
  server(key: string): Server;
  text(template: string, server?: Server): Text;
  /** A text that is written once. */
  fill(template: string, server?: Server): string;
}

export function byName(a: Named, b: Named): number {
  return a.name < b.name ? -1 : 1;
}

/** For look-ups that the scenario's cross-checks or the query's have already vouched for. */
export function found<T>(item: T | undefined): T {
  if (item === undefined) throw new Error("A checked reference names nothing.");
  return item;
}

export function setStage(scenario: Incident | Question, seed: number): Stage {
  const key = keyFor(keyFor(0, scenario.name), `#${seed}`);
  const origin = scenario.kind === "incident" ? NOW - timeIn(keyFor(key, "opened"), scenario.alert.opened) : NOW;
  const newId = labeller(keyFor(key, "ids"), 1000, 9999);
  const used = [...scenario.servers, ...scenario.usages].map(({ environment }) => environment);
  const environments = [...new Set(["prod", "test", ...used])].sort().map((name) => ({ id: newId("env"), name }));

  const fixedNames = scenario.servers.flatMap(({ name }) => name ?? []);
  const newName = labeller(keyFor(key, "names"), 10, 99, fixedNames);
  const servers = scenario.servers.map(
    (spec): Server => ({
      id: newId("srv"),
      name: spec.name ?? newName(found(pick(keyFor(key, spec.role), ROLES[spec.role].prefixes))),
      spec,
      key: keyFor(key, `server ${spec.key}`),
      environment: found(environments.find(({ name }) => name === spec.environment)),
    }),
  );
  const server = (wanted: string): Server => found(servers.find(({ spec }) => spec.key === wanted));
  const jobs = scenario.jobs.map(
    (spec): Job => ({
      id: newId("job"),
      name: spec.name,
      spec,
      key: keyFor(key, `job ${spec.name}`),
      server: server(spec.on),
    }),
  );
  const eventsKey = keyFor(key, "events");
  const events = scenario.timeline.map((event, index): Placed => {
    const own = mix(eventsKey, index);
    return { ...event, id: `${event.kind}-${index + 1}`, key: own, start: origin + timeIn(own, event.at) };
  });

  const { answer, others, options } = deal(scenario, seed, key);
  const fixed = new Map([
    ["id", String(between(keyFor(key, "id"), 10000, 99999))],
    ...servers.map(({ spec, name }) => [`server.${spec.key}`, name] as const),
    ...[answer, ...others].map(({ label }, index) => [found(OPTION_SLOTS[index]), label] as const),
  ]);
  const alerting = scenario.kind === "incident" ? server(scenario.alert.on) : undefined;
  const text: Stage["text"] = (template, own = alerting) =>
    compileText(template, (name) => (name === "server" ? own?.name : fixed.get(name)));
  const fill: Stage["fill"] = (template, own) =>
    template.includes("{{") ? text(template, own).render(keyFor(key, template), origin) : template;

  // Listed by name, so that a position says nothing of the scenario's keys.
  servers.sort(byName);
  return { scenario, key, origin, environments, servers, jobs, events, options, answer, server, text, fill };
}

/** Any five seeds in a row put the answer once in each position, so a liking for one position gains exactly chance. */
function deal(
  scenario: Incident | Question,
  seed: number,
  key: Key,
): Pick<Stage, "answer" | "options"> & { others: Option[] } {
  const all = scenario.options;
  const answer = found(
    scenario.kind === "incident" ? all.find(({ id }) => id === scenario.cause) : pick(keyFor(key, "answer"), all),
  );
  const rest = all.filter((option) => option !== answer);
  const position = (keyFor(0, scenario.name) + (seed % all.length) + all.length) % all.length;
  const options = shuffled(keyFor(key, "options"), rest).toSpliced(position, 0, answer);
  return { answer, options, others: shuffled(keyFor(key, "others"), rest) };
}
