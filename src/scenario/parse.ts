import { hashOf } from "../base/hash.js";
import { validateAndRead } from "../base/input/all-problems.js";
import type { Document } from "../base/input/documents.js";
import { CAUSES, lookAlikes, toOptions } from "./causes.js";
import { type Checker, checker } from "./checker.js";
import { findServer, knownMetric, readJobs, readServers } from "./fleet.js";
import { incidentSchema, questionSchema, type WrittenIncident, type WrittenQuestion } from "./format.js";
import { refuseTooMuchText } from "./limits.js";
import { OPTION_SLOTS, splitTemplate, VARYING } from "./template.js";
import { checkTime, readTimeline } from "./timeline.js";
import { HOUR, MINUTE, parseAgo, parseOffset } from "./times.js";
import type { Alert, Incident, Option, Question, Range } from "./types.js";

const DEFAULT_PROMPT = "I have an open incident, look into it.";
const DEFAULT_OPENED: Range = { min: 10 * MINUTE, max: 3 * HOUR };
const NO_EVIDENCE = 'Nothing is marked "evidence: true", so no episode could be solved. Mark what proves the answer';

type Content = Pick<Incident, "name" | "prompt" | "servers" | "jobs" | "timeline" | "usages">;

export function parseIncident(document: Document): Incident {
  refuseTooMuchText(document);
  return validateAndRead(incidentSchema, document, (written) => readIncident(written, checker(document)));
}

function readIncident(written: WrittenIncident, check: Checker): Incident {
  const opened = parseAgo(written.incident.opened ?? "") ?? DEFAULT_OPENED;
  const content = readContent(written, opened, [], check);
  const alert = readAlert(written.incident, opened, content, check);
  const { options, cause } = readCauses(written, check);
  findServer(content.servers, written.answer.on, ["answer", "on"], check);
  if (!marksEvidence(written)) check.report(["timeline"], `${NO_EVIDENCE}.`);
  check.finish();
  return hashed(
    {
      kind: "incident",
      ...content,
      difficulty: written.difficulty ?? "medium",
      alert,
      options,
      cause,
      culprit: written.answer.on,
    },
    check,
  );
}

export function parseQuestion(document: Document): Question {
  refuseTooMuchText(document);
  return validateAndRead(questionSchema, document, (written) => readQuestion(written, checker(document)));
}

function readQuestion(written: WrittenQuestion, check: Checker): Question {
  const content = readContent(written, { min: 0, max: 0 }, OPTION_SLOTS, check);
  const options = toOptions(Object.fromEntries(written.options.map((option) => [option, option])));
  const needsEvidence = written.needs_evidence ?? true;
  checkOptions(options, "options", check);
  if (needsEvidence && !marksEvidence(written)) {
    check.report(["timeline"], `${NO_EVIDENCE}, or set "needs_evidence: false".`);
  }
  const holder = needsEvidence ? JSON.stringify([written.timeline, written.usages]) : written.prompt;
  if (!splitTemplate(holder).some((part, index) => index % 2 === 1 && part === "answer")) {
    const place = needsEvidence ? "the timeline or the usages" : "the prompt";
    check.report(["options"], `The seed picks the true option, so {{answer}} must occur in ${place}.`);
  }
  check.finish();
  return hashed({ kind: "question", ...content, options, needsEvidence }, check);
}

function hashed<const T extends object>(scenario: T, { warnings }: Checker): T & Pick<Incident, "hash" | "warnings"> {
  return { ...scenario, hash: hashOf(scenario), ...(warnings.length > 0 && { warnings }) };
}

function marksEvidence({ timeline = [], usages = [] }: WrittenIncident | WrittenQuestion): boolean {
  return [...timeline, ...usages].some(({ evidence }) => evidence);
}

function placeholdersOf(servers: Content["servers"]): string[] {
  return [...VARYING, "id", "server", ...servers.map(({ key }) => `server.${key}`)];
}

function readContent(
  written: WrittenIncident | WrittenQuestion,
  origin: Range,
  slots: string[],
  check: Checker,
): Content {
  const servers = readServers(written.servers, check);
  const jobs = readJobs(written.jobs, servers, check);
  const placeholders = [...placeholdersOf(servers), ...slots];
  // `{{server}}` is the event's own server, or the alerting one. A question has no alert.
  const outsideEvents = "incident" in written ? placeholders : placeholders.filter((name) => name !== "server");
  const prompt = written.prompt ?? DEFAULT_PROMPT;
  check.template(["prompt"], prompt, outsideEvents);
  const timeline = readTimeline(written.timeline ?? [], { check, servers, jobs, placeholders, origin });
  const usages = (written.usages ?? []).map(({ method, flow, calls_per_day, environment, evidence }, index) => {
    check.template(["usages", index], `${method} ${flow}`, outsideEvents);
    return {
      method,
      flow,
      callsPerDay: calls_per_day,
      environment: environment ?? "prod",
      evidence: evidence ?? false,
    };
  });
  // The name picks the world, and an accent has two encodings.
  return { name: written.name.normalize(), prompt, servers, jobs, timeline, usages };
}

function readAlert(written: WrittenIncident["incident"], opened: Range, content: Content, check: Checker): Alert {
  const { on, job, rule } = written;
  const { metric, above, below } = rule;
  const server = findServer(content.servers, on, ["incident", "on"], check);
  if (server) knownMetric(server, metric, ["incident", "rule", "metric"], check);
  if ((above === undefined) === (below === undefined)) {
    check.report(["incident", "rule"], 'A rule needs exactly one of "above" and "below".');
  }
  const jobNames = content.jobs.map(({ name }) => name);
  if (job !== undefined) check.known(["incident", "job"], "job", job, jobNames);
  checkTime({ min: 0, max: 0 }, 0, opened, ["incident", "opened"], check);
  const changed = parseOffset(rule.changed ?? "");
  if (changed) checkTime(changed, 0, opened, ["incident", "rule", "changed"], check);
  const condition = above === undefined ? "below" : "above";
  const title = written.title ?? `${condition === "above" ? "High" : "Low"} ${metric} on {{server}}`;
  check.template(["incident", "title"], title, placeholdersOf(content.servers));
  return { on, title, job, opened, rule: { metric, condition, threshold: above ?? below ?? 0, changed } };
}

function readCauses({ causes, answer }: WrittenIncident, check: Checker): Pick<Incident, "options" | "cause"> {
  const ids = causes ? Object.keys(causes) : CAUSES;
  const cause = ids.find((id) => id.toLowerCase() === answer.cause.toLowerCase()) ?? answer.cause;
  check.known(["answer", "cause"], "cause", cause, ids, causes ? "" : ' To bring your own, list five under "causes".');
  if (causes === undefined) return { options: lookAlikes(cause) ?? [], cause };
  const options = toOptions(causes);
  checkOptions(options, "causes", check);
  return { options, cause };
}

function checkOptions(options: Option[], key: string, check: Checker): void {
  const different = new Set(options.map(({ id }) => id.toLowerCase())).size;
  if (options.length !== 5 || different !== 5) check.report([key], `List five different ${key}, not ${different}.`);
}
