import type { Level } from "../types.js";
import { nestingOf } from "./nesting.js";

const WORDS: Record<Level, string> = {
  debug: "debug|debu|dbug|dbg|trace|trac|trce|trc|verbose|vrb|fine|finer|finest|silly",
  info: "info|information|informational|inf|notice|note|system|log|config|success|detail|hint|statement|context",
  warn: "warning|warn|wrn",
  error: "error|erro|eror|err|severe|alert|fail",
  fatal: "fatal|fata|ftl|panic|dpanic|critical|crit|emergency|emerg",
};
const BY_WORD = new Map(
  Object.entries(WORDS).flatMap(([level, words]) => words.split("|").map((word) => [word, level as Level] as const)),
);
const LETTERS: Record<string, Level> = { V: "debug", D: "debug", I: "info", W: "warn", E: "error", F: "fatal" };
const SYSLOG: Level[] = ["fatal", "error", "fatal", "error", "warn", "info", "info", "debug"];

const ANY = [...BY_WORD.keys()].join("|");
/** These are ordinary words too, so they count only in brackets or before a colon. */
const PLAIN = /^(?:note|system|log|config|success|detail|hint|statement|context|fail|fine|silly|information)$/;
const TELLING = [...BY_WORD.keys()].filter((word) => !PLAIN.test(word)).join("|");

const KEYED =
  /(?<![\w-])["']?(?<key>(?:log[._]?)?level(?:_?name|no)?|lvl|severity(?:_?text)?|priority|@l|(?<=")s(?=")|(?<=^|: )at(?==))["']? ?[=:] ?["']?(?<value>\w{1,13})/gi;
/** The earliest match wins, so a level that the message merely mentions does not. */
const MARKED = [
  new RegExp(String.raw`(?<![\w/-]|.=)(?!TRACE \/)(${TELLING.toUpperCase()})\d?(?![\w-])`),
  new RegExp(String.raw`(?<=^|[\s\]])(${ANY.toUpperCase()}):`),
  new RegExp(String.raw`[[<|\t] ?(?:\w{1,30}:)?(${ANY})\d? {0,8}[\]>|\t]`, "i"),
  new RegExp(
    String.raw`(?<=^\s{0,9}|[\]:|)-] {1,9}|\w {2,9}|^npm |PHP (?:Parse )?)(${TELLING}|fail)(?: error)?(?::|\[\w{1,9}\]:)`,
    "i",
  ),
  new RegExp(String.raw`(?<=^\s{0,9}|^npm |\| {1,9})(${TELLING})[\s!]`, "i"),
  // A column of CSV or between dashes, and syslog's `daemon.err`
  new RegExp(String.raw`(?<=^"?|^- [\w.]{1,99} - )(${TELLING})(?:"?,| - )`, "i"),
  new RegExp(String.raw`(?<=^(?:\S{1,99} )?(?:kern|user|daemon|auth|authpriv|cron|mail|local\d)\.)(${TELLING}) `),
];
/** As the first word of a sentence, these say nothing of its level: "Alert resolved". */
const SENTENCE = /^\s{0,9}(?:Alert|Critical|Emergency|Notice|Severe|Trace|Verbose)(?= [a-z])/;
const BRACKETED_LETTER = /^\[([DIWEF])[\] ]/;
/** klog, Ruby, Telegraf and Android. */
const LETTER =
  /^(?:\s{0,9}\d{1,7} {1,9}\d{1,7} )?([VDIWEF])(?: {1,9}\d{1,7} \S{1,99}\]|, \[|! |\/[^\s:(]{1,99} {0,9}[(:]| \S{1,40} {0,9}:)/;
const REDIS = /^\d{1,7}:[A-Z] ([#*.-]) /;

/** The first line of an exception or a crash. */
export const THROWN =
  /^(?:Traceback \(most recent call last\)|Exception in thread |Unhandled (?:exception|rejection)|Uncaught |panic: |fatal error: |thread '[^']{0,99}'.{0,20} panicked|[\w$.]{0,200}(?:Error|Exception|Throwable)(?: \[\w{1,60}\])?(?::|$))/;

/** `text` is a line without its stamp, and without what a container runtime put before it. */
export function levelOf(line: string): Level | undefined {
  const text = line.replace(SENTENCE, "_");
  const letter = (LETTER.exec(text) ?? BRACKETED_LETTER.exec(text))?.[1];
  if (letter !== undefined) return LETTERS[letter];
  if (/^(?:panic|fatal error): /.test(text)) return "error";

  const marks = MARKED.flatMap((pattern) => {
    const match = pattern.exec(text);
    return match ? [{ at: match.index, level: BY_WORD.get(match[1]?.toLowerCase() ?? "") }] : [];
  });
  const [mark] = marks.sort((a, b) => a.at - b.at);
  const field = keyedLevel(text);
  // In JSON and logfmt the message may come before the level.
  const inField = mark !== undefined && /\{|=["']|=$|(?:msg|message)=/.test(text.slice(0, mark.at));
  if (field && (mark === undefined || field.at < mark.at || inField)) return field.level;
  const priority = /^<(\d{1,3})>/.exec(text)?.[1];
  if (mark === undefined && priority !== undefined) return SYSLOG[Number(priority) % 8];
  if (THROWN.test(text) && (mark?.at ?? 1) > 0) return "error";
  const redis = REDIS.exec(text)?.[1];
  return mark?.level ?? (redis === undefined ? undefined : redis === "#" ? "warn" : redis === "*" ? "info" : "debug");
}

function keyedLevel(text: string): { at: number; level: Level } | undefined {
  const fields = [...text.matchAll(KEYED)];
  const nesting = fields.length > 1 ? nestingOf(text) : [];
  fields.sort((a, b) => (nesting[a.index] ?? 0) - (nesting[b.index] ?? 0));
  for (const { groups: { key = "", value = "" } = {}, index } of fields) {
    const isNumber = /^\d{1,3}$/.test(value);
    // Jobs have a priority too; only journald's is in capitals.
    if (/^priority$/i.test(key) && key !== "PRIORITY") continue;
    if (isNumber && !text.slice(0, 99).includes("{")) continue;
    const level = isNumber ? numbered(key, Number(value)) : (BY_WORD.get(value.toLowerCase()) ?? LETTERS[value]);
    if (level !== undefined) return { at: index, level };
  }
  return undefined;
}

/** Syslog counts down from 7, Python up to 50, pino and Bunyan to 60, and Monolog to 600. */
function numbered(key: string, value: number): Level | undefined {
  if (key === "s") return undefined;
  if (value < 8) return SYSLOG[value];
  const step = value >= 100 ? Math.floor(value / 100) : Math.floor(value / 10) - (key === "levelno" ? 0 : 1);
  return (["debug", "debug", "info", "warn", "error"] as const)[step] ?? "fatal";
}
