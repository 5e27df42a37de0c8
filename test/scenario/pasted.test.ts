import { expect, test } from "vitest";
import { buildWorld } from "../../src/scenario/world/build.js";
import { EVIDENCE } from "../../src/scenario/world/types.js";
import { ask, problemsOf, scenarioFrom, withEvents } from "./support.js";

/** The records of one pasted event, which starts 50 minutes ago, with the seconds from its start. */
function play(event, op, args) {
  const world = buildWorld(scenarioFrom(withEvents({ at: "-20m", on: "db", evidence: true, ...event })), 1);
  const start = new Date(world.now - 50 * 60_000);
  const records = ask(world, op, { server: world.closing.server.id, start, ...args });
  return records.map((record) => ({ ...record, second: (record.time - start) / 1000, proves: EVIDENCE in record }));
}
const lines = (text, more) => play({ log: "real", lines: text, ...more }, "logs.query", { source: "real" }).reverse();
const points = (given, more) =>
  play({ metric: "disk.used_percent", points: given, ...more }, "metrics.query", { metric: "disk.used_percent" });

test.each([
  ["Postgres", "2024-05-01 09:00:00.123 UTC [7] LOG: a", "2024-05-01 09:01:30.001 UTC [7] ERROR: b", "[7] ERROR: b"],
  ["nginx's error log", "2024/05/01 09:00:00 [info] a", "2024/05/01 09:01:30 [error] b", "[error] b"],
  [
    "an access log",
    "::1 - - [01/May/2024:09:00:00 +0000] a",
    "::1 - - [01/May/2024:11:01:30 +0200] ERROR",
    "::1 - - ERROR",
  ],
  ["syslog, over New Year", "Dec 31 23:59:00 h a", "Jan  1 00:00:30 h ERROR b", "h ERROR b"],
  ["Python", "2024-05-01 09:00:00,120 INFO a", "2024-05-01 09:01:30,450 ERROR b", "ERROR b"],
  ["Redis", "1:M 01 May 2024 09:00:00.120 * a", "1:M 01 May 2024 09:01:30.120 # ERROR b", "1:M # ERROR b"],
  [
    "JSON",
    '{"time":"2024-05-01T09:00:00Z","a":1}',
    '{"time":"2024-05-01T09:01:30Z","level":"error"}',
    '{"level":"error"}',
  ],
  ["logfmt", "ts=2024-05-01T09:00:00Z msg=a", "ts=2024-05-01T09:01:30Z level=error", "level=error"],
  [
    "a terminal",
    "\x1b[2m2024-05-01T09:00:00Z\x1b[0m a",
    "\x1b[2m2024-05-01T09:01:30Z \x1b[31mERROR\x1b[0m b",
    "ERROR b",
  ],
])("lines from %s keep their spacing and level, and lose their dates", (_source, first, second, message) => {
  const expected = [
    { second: 0, level: "info" },
    { second: 90, level: "error", message },
  ];
  expect(lines(`${first}\r\n\r\n${second}\n`)).toMatchObject(expected);
  expect(lines(`${second}\n${first}`)).toMatchObject(expected);
});

test("a stack trace stays with its line, placeholders stay text, and a phrase picks the evidence", () => {
  const text = "2024-05-01T09:00:00Z start {{int}}\n2024-05-01T09:00:05Z ERROR no space\n  at write (a.js:1)";
  expect(lines(text, { evidence: "no space" })).toMatchObject([
    { second: 0, message: "start {{int}}", proves: false },
    { second: 5, message: "ERROR no space\n  at write (a.js:1)", proves: true },
  ]);
});

test("lines without timestamps are `every` apart", () => {
  expect(lines("a\nb\nc", { every: "10s" }).map(({ second }) => second)).toEqual([0, 10, 20]);
});

test.each([
  ["a list", [58, 61.5, 100], { every: "1m" }],
  ["CSV", '"Time","disk"\n2024-05-01 09:00:00,58\n2024-05-01 09:01:00,61.5\n2024-05-01 09:02:00,100'],
  ["Unix seconds", "1714554000 58\n1714554060 61.5\n1714554120 100"],
  ["Unix milliseconds", "1714554000000;58\n1714554060000;61.5\n1714554120000;100"],
])("points from %s come back as they were, and only a far one is evidence", (_form, given, more) => {
  expect(points(given, more).slice(0, 4)).toMatchObject([
    { second: 0, value: 58, proves: false },
    { second: 60, value: 61.5, proves: false },
    { second: 120, value: 100, proves: true },
    { second: 300, value: 100 },
  ]);
});

const warningsOf = (event) =>
  scenarioFrom(withEvents({ at: "-20m", on: "db", evidence: true, ...event })).warnings ?? [];
const refusalOf = (given, more) => problemsOf(() => points(given, more)).join("\n");

// `MM` is the minute, and `UNIX` the same time in seconds.
test.each([
  ["db-1  | 2025-11-03 09:MM:02.114 UTC [812] ERROR:  boom", "db-1  | [812] ERROR:  boom"],
  ["[pod/api-1/api] 2025-11-03T09:MM:02.114123456Z ERROR boom", "[pod/api-1/api] ERROR boom"],
  ['{"level":50,"time":UNIX114,"msg":"boom"}', '{"level":50,"msg":"boom"}'],
  ['{"level":"error","ts":UNIX.114,"msg":"boom"}', '{"level":"error","msg":"boom"}'],
  [
    '{"msg": "INFO is missing", "severity": "ERROR", "timestamp": UNIX114123456}',
    '{"msg": "INFO is missing", "severity": "ERROR"}',
  ],
  ['{"t":{"$date":"2025-11-03T09:MM:02.114+00:00"},"s":"E","msg":"boom"}', '{"s":"E","msg":"boom"}'],
  ['{"@t":"2025-11-03T09:MM:02.1141234Z","@l":"Error","@m":"boom"}', '{"@l":"Error","@m":"boom"}'],
  ['{"PRIORITY":"3","__REALTIME_TIMESTAMP":"UNIX114123"}', '{"PRIORITY":"3"}'],
  ['{\n  "level": "error",\n  "time": "2025-11-03T09:MM:02Z"\n}', '{"level": "error"}'],
  [
    'level=error until="2031-01-01 00:00:00" time="2025-11-03T09:MM:02+01:00" a=1',
    'level=error until="2031-01-01 00:00:00" a=1',
  ],
  ["ERROR 2025-11-03 09:MM:02,114 views boom", "ERROR views boom"],
  ["[2025-11-03 09:MM:02,114: ERROR/MainProcess] boom", "[ERROR/MainProcess] boom"],
  ["[Mon Nov 03 09:MM:02.123456 2025] [core:error] [pid 12] boom", "[core:error] [pid 12] boom"],
  ["E1103 09:MM:02.114123       1 a.go:1] boom", "E       1 a.go:1] boom"],
  ["03-Nov-2025 09:MM:02.114 SEVERE [main] boom", "SEVERE [main] boom"],
  ["Nov 03, 2025 9:MM:02 AM shop.Orders write\nSEVERE: boom", "shop.Orders write\nSEVERE: boom"],
  ["E, [2025-11-03T09:MM:02.114123 #12] ERROR -- : boom", "E, [#12] ERROR -- : boom"],
  ["[03-Nov-2025 09:MM:02 UTC] PHP Parse error:  boom", "PHP Parse error:  boom"],
  ["[2025-11-03 09:MM:02] production.ERROR: boom", "production.ERROR: boom"],
  ["[Nest] 7  - 11/03/2025, 9:MM:02 AM   ERROR [Orders] boom", "[Nest] 7  -   ERROR [Orders] boom"],
  ["25/11/03 09:MM:02 ERROR Executor: boom", "ERROR Executor: boom"],
  ["03.11.2025 09:MM:02 [Error] boom", "[Error] boom"],
  ["09:MM:02.114 [main] ERROR shop.Orders - boom", "[main] ERROR shop.Orders - boom"],
  ["[09:MM:02 ERR] boom", "[ERR] boom"],
  ["2025-11-03T09:MM:02.114+0100\terror\torders.go:12\tboom", "error\torders.go:12\tboom"],
  ["2025-11-03 09:MM:02.114 | ERROR    | orders:write:12 - boom", "| ERROR    | orders:write:12 - boom"],
  ["11-03 09:MM:02.114  812  830 E Orders: boom", " 812  830 E Orders: boom"],
  ["<11>1 2025-11-03T09:MM:02Z web-1 shop 12 - - boom", "<11>1 web-1 shop 12 - - boom"],
  ["Mon, 03 Nov 2025 09:MM:02 GMT error: boom", "error: boom"],
  ["2025-11-03T08:MM:02.2Z 2025-11-03 09:MM:02.114 CET [812] ERROR:  boom", "[812] ERROR:  boom"],
  ["Nov  3 09:MM:02 web-1 shop[12]: 2025-11-03 09:MM:02,114 ERROR boom", "web-1 shop[12]: ERROR boom"],
  ["2025-11-03 09:MM:02 ERROR expired 2024-01-01 00:00:00", "ERROR expired 2024-01-01 00:00:00"],
  ["a.log.1.2025-11-03_13:53:08:7:2025-11-03 09:MM:02 ERROR boom", "a.log.1.2025-11-03_13:53:08:7: ERROR boom"],
  ["251103 09MM02 148 ERROR dfs.DataNode: boom", "148 ERROR dfs.DataNode: boom"],
  ["UNIX.114 ERROR boom", "ERROR boom"],
])("%s is an error at its own time", (form, message) => {
  const at = (minute) => form.replaceAll("MM", minute).replace("UNIX", 1762160402 + minute * 60);
  const text = `${at(16)}\n${at(26)}`;
  expect(lines(text)).toMatchObject([0, 600].map((second) => ({ second, level: "error", message })));
  expect(warningsOf({ log: "real", lines: text })).toEqual([]);
});

test.each([
  ["23:59:30 INFO a\n00:01:00 INFO b", "midnight"],
  ["Feb 28 23:59:30 h INFO a\nMar  1 00:01:00 h INFO b", "the end of February"],
  ["2025-10-26 02:59:30 CEST INFO a\n2025-10-26 02:01:00 CET INFO b", "the end of summer time"],
  ["11/3/2025 11:59:30 AM INFO a\n11/3/2025 12:01:00 PM INFO b", "noon"],
  ["03/11/2025 23:59:30 INFO a\n04/11/2025 00:01:00 INFO b", "a day that could be a month"],
  ["[  812.100000] INFO a\n[  902.100000] INFO b", "the kernel's uptime"],
])("%j is 90 s, over %s", (text) => {
  expect(lines(text).map(({ second }) => second)).toEqual([0, 90]);
});

test.each([
  ...["Error: a", "error: a", "[alert] 7#7: a", "SEVERE a", "panic: a", "npm ERR! a", "fail: Shop.Orders[0]"].map(
    (line) => [line, "error"],
  ),
  ["TypeError: a is not a function", "error"],
  ["Warning: a", "warn"],
  ['{"level":40,"msg":"ERROR rate is up"}', "warn"],
  ['{"levelno":40}', "error"],
  ["PANIC:  could not write", "fatal"],
  ["INFO retrying after Error: a", "info"],
  ["LOG:  statement: select 'ERROR'", "info"],
  ["GET /ERROR 200", "info"],
  ["0 errors, and no error in sight", "info"],
])("%s has the level %s", (line, level) => {
  expect(lines(`${line}\n${line}`).map((record) => record.level)).toEqual([level, level]);
});

const TRACES = {
  Java: "java.io.IOException: No space left\n\tat shop.Orders.write(Orders.java:12)\nCaused by: shop.DiskError: full\n\t... 9 more",
  Python:
    'Traceback (most recent call last):\n  File "a.py", line 1, in write\n    f.write(b)\nOSError: No space left\nDuring handling of the above exception, another exception occurred:\nTraceback (most recent call last):\n  File "a.py", line 3, in write\n    raise Full\nshop.Full',
  Go: "panic: No space left\n[signal SIGSEGV: segmentation violation]\ngoroutine 1 [running]:\nmain.(*Orders).write(0x0)\n\t/app/main.go:12 +0x1d\nexit status 2",
  Node: "Error: No space left\n    at write (/app/a.js:1:2) {\n  code: 'ENOSPC'\n}",
};

test.each(Object.entries(TRACES))("a trace from %s is one error record, however it was collected", (name, trace) => {
  const each = (prefix) => trace.replace(/^/gm, prefix);
  const [before, after] = ["2025-11-03 09:16:02 INFO up", "2025-11-03 09:16:09 INFO again"];
  const shapeOf = (text) => lines(text).map(({ level, message }) => `${level} ${message.split("\n").length}`);
  const whole = `error ${trace.split("\n").length}`;
  expect(lines(trace)).toMatchObject([{ level: "error", message: trace }]);
  expect(shapeOf(`${trace}\n${trace}`)).toEqual([whole, whole]);
  expect(shapeOf(`${before}\n${trace}\n${after}`)).toEqual(["info 1", whole, "info 1"]);
  expect(shapeOf(`${before}\n${each("2025-11-03 09:16:05 ")}\n${after}`)).toEqual(["info 1", whole, "info 1"]);
  const interleaved = each("api-1  | ").replace("\n", `\ndb-1   | ${after}\n`);
  expect(shapeOf(`api-1  | ${before}\n${interleaved}`)).toEqual(["info 1", whole, "info 1"]);
  if (name === "Go") return;
  const logged = lines(`2025-11-03 09:16:02.114 ERROR 1 --- [exec-1] Request failed\n${trace}\n${after}`);
  expect(logged).toMatchObject([{ level: "error", message: `ERROR 1 --- [exec-1] Request failed\n${trace}` }, {}]);
});

test.each([
  [
    { lines: "day 307 9h16 ERROR a\nday 307 9h26 ERROR b" },
    /^mine.yaml:7: No time can be read in 2 of 2 .*"day 307.*1s apart/,
  ],
  [{ lines: "2025-11-03 09:16:02 ERROR a\n307 09.26.02 b", level: "warn" }, /No time can be read in 1 of 2 .*"307 09/],
  [{ lines: "2025-13-45 09:16:02 ERROR a" }, /No time can be read in 1 of 1/],
  [{ lines: "2025-11-03 09:16:02 a\n2025-11-03 09:16:02 INFO b" }, /No level can be read in 1 of 2 .*"a"/],
  [{ lines: "a\nb", level: "error", every: "5s" }, /^$/],
])("what cannot be read is said: %j", (event, expected) => {
  expect(warningsOf({ log: "real", ...event }).join("\n")).toMatch(expected);
});

test.each([
  ["2025-11-03 09:00:00,91.5%\n2025-11-03 09:10:00,92 %"],
  ["2025-11-03 09:00:00,91.5\n2025-11-03 09:03:00,\n2025-11-03 09:05:00,NaN\n2025-11-03 09:10:00,92"],
  ["sep=,\nts,value\n2025-11-03 09:00:00,91.5\n2025-11-03 09:10:00,92"],
  ["2025-11-03 09:00:00+00,91.5\n2025-11-03 10:10:00+01,92"],
  ["2025-11-03 09:00:00;91,5\n2025-11-03 09:10:00;92"],
  ["11/13/2025 9:00,91.5\n11/13/2025 9:10,92"],
  ["03.11.2025 09:00\t91,5\n03.11.2025 09:10\t92"],
  ["   at   | used\n--------+-----\n 2025-11-03 09:00:00+00 | 91.5\n 2025-11-03 09:10:00+00 |   92\n(2 rows)"],
  ['host,used,at\ndb-1,"91.5","Nov 3, 2025 @ 09:00:00.000"\ndb-1,92,"Nov 3, 2025 @ 09:10:00.000"'],
  ["91.5 @1762160400.114\n92 @1762161000.114"],
  ['[1762160400,"91.5"],\n[1762161000,"92"]'],
  ["Time,a,b\n2025-11-03 09:00:00,100,91.5\n2025-11-03 09:10:00,200,92", { column: "b" }],
  ["2025-11-03 09:00:00 1 91.5\n2025-11-03 09:10:00 2 92", { column: 2 }],
])("%j is 91.5, then 92", (given, more) => {
  expect(points(given, more).slice(0, 2)).toMatchObject([
    { second: 0, value: 91.5 },
    { second: 600, value: 92 },
  ]);
});

test.each([
  [',"1,234"', 1234],
  [',"1,234.5"', 1234.5],
  [";1.234,5", 1234.5],
  [";1 234,5", 1234.5],
  [";1,234", 1.234],
  [",512 MiB", 512],
  [" -1000", -1000],
  [",1.5e3", 1500],
])("the value %s is %d", (written, value) => {
  expect(points(`2025-11-03 09:00:00${written}`)[0].value).toBe(value);
});

test.each([
  ["11/3/2025 9:00,91.5\n11/3/2025 9:05,92", "is ambiguous"],
  ["Time,a,b\n2025-11-03 09:00:00,1,2", 'columns of values: "a", "b". Choose one, as in column: "a"'],
  ["2025-11-03 09:00:00,900 MiB\n2025-11-03 09:05:00,1.2 GiB", "both MiB and GiB"],
  ["2025-11-03 09:00:00\t1,234", "decimals or thousands"],
  ["2025-11-03 09:00:00,a,1\n2025-11-03 09:00:00,b,2", "several series"],
  ["2025-31-31 09:00:00,1\n2025-11-03 09:05:00,2", '"2025-31-31 09:00:00,1" is not a timestamp and a value'],
  ["2025-11-03 09:00:00,1\n2025-11-03 09:05:00,high", '09:05:00,high" is not a timestamp and a value'],
  ["2025-11-03 09:00:00,NaN", "no values"],
])("%j is refused", (given, reason) => {
  expect(refusalOf(given)).toContain(reason);
});

test("a value too long for a metric is not rounded in silence", () => {
  const event = { metric: "disk.used_percent", points: "2025-11-03 09:00:00,7300000000000000123" };
  expect(warningsOf(event)).toEqual([expect.stringContaining("7300000000000000123 is rounded")]);
});

test("a name picks the same world however its accents are encoded", () => {
  const event = { at: "-20m", on: "db", log: "real", message: "a", evidence: true };
  const worldOf = (form) => buildWorld(scenarioFrom(withEvents(event).replace("mine", "café".normalize(form))), 1);
  expect(worldOf("NFD").closing).toEqual(worldOf("NFC").closing);
});

test("text from a web page or a chat, and a table that starts with a gap", () => {
  const copied = "```log\n2025-11-03\u00a009:16:02\u00a0ERROR\u00a0a\n```";
  expect(lines(copied)).toMatchObject([{ level: "error", message: "ERROR a" }]);
  expect(points("2025-11-03 09:00:00,\n,\n2025-11-03 09:10:00,92")[0]).toMatchObject({ second: 600, value: 92 });
});

test.each([
  ['{"created":"2020-01-01T00:00:00Z","level":"error","time":"AT"}', "2020-01-01"],
  ['{"order":{"time":"2020-01-01 00:00:00"},"level":"error","time":"AT"}', "2020-01-01"],
  ['level=error msg="due at time=2020-01-01T00:00:00Z" ts=AT', "2020-01-01"],
  ['{"level":"error","msg":"due 2020-01-01 00:00:00","when":"AT"}', "2020-01-01"],
  ["AT ERROR upstream said\nDate: Mon, 01 Sep 2025 00:00:00 GMT", "01 Sep 2025"],
  ["AT ERROR late\ndeadline: 2025-12-01 00:00:00", "2025-12-01"],
  ["AT ERROR slow\nElapsed: 00:00:31", "00:00:31"],
  ["AT ERROR 10:MM:02 is the next run", ":02 is"],
  ["E20251103 09:MM:02.114123 1 a.cc:1] boom", "boom"],
  ["=ERROR REPORT==== 3-Nov-2025::09:MM:02.114 ===", "REPORT"],
  ["web 09:MM:02 ERROR boom", "web ERROR"],
  ["AT heroku[router]: at=error code=H12", "H12"],
  ["AT web-1 daemon.err shop[1]: boom", "boom"],
  ["[E 2025-11-03 09:MM:02.114 App] boom", "boom"],
  ['"AT","error","boom"', "boom"],
  ["AT - shop - error - boom", "boom"],
])("%j is an error at the record's own time, and keeps %s", (form, kept) => {
  const at = (minute) => form.replace("AT", "2025-11-03T09:MM:02Z").replaceAll("MM", minute);
  const expected = [0, 600].map((second) => ({ second, level: "error", message: expect.stringContaining(kept) }));
  expect(lines(`${at(16)}\n${at(26)}`)).toMatchObject(expected);
});

test.each([
  "ERROR took 00:MM:31",
  "ERROR the job ran for 00:MM:31 and failed",
  "ERROR elapsed=00:MM:31",
  "ERROR 00:MM:22:33:44:55 is down",
  "ERROR certificate expired at 2024-01-01 00:MM:00",
  "ERROR order failed date=2020-01-01T10:MM:00Z",
])("%j has no time of its own, stays whole and is warned of", (form) => {
  const given = [16, 26].map((minute) => form.replace("MM", minute));
  expect(lines(given.join("\n"))).toMatchObject(given.map((message, second) => ({ second, message })));
  expect(warningsOf({ log: "real", lines: given.join("\n") })).toEqual([expect.stringContaining("No time")]);
});

test.each([
  "Alert resolved for db",
  "Critical section entered",
  "Trace exporter started",
  '10.0.0.1 "TRACE / HTTP/1.1" 405',
  "W/o a cache it took 3 s",
  "[a=1] INFO alarm severity=critical cleared",
  '{"alert":{"severity":"critical"},"level":"info"}',
  '{"player":{"level":55},"level":"info"}',
  "#12 building the image",
  " ---> Using cache",
  "at 10:00 the job starts",
])("%j is one info record", (line) => {
  const text = `2025-11-03 09:16:02 ${line}\n`;
  expect(lines(text + text).map(({ level }) => level)).toEqual(["info", "info"]);
});

test.each([
  "5xx rate,Time\n91.5,2025-11-03 09:00:00\n92,2025-11-03 09:10:00",
  "Time,10.0.0.1:9100\n2025-11-03 09:00:00,91.5\n2025-11-03 09:10:00,92",
  "db.disk 91.5 1762160400\ndb.disk 92 1762161000",
  'disk{host="db"} 91.5 1762160400000\ndisk{host="db"} 92 1762161000000',
  "1762160400: 9.15e+01\n1762160700: -nan\n1762161000: 9.2e+01",
  "┌─t─┬─v─┐\n│ 2025-11-03 09:00:00 │ 91.5 │\n│ 2025-11-03 09:10:00 │ 92 │\n└───┴───┘",
  "2025-11-03 09:00:00 91.5 GB\n2025-11-03 09:10:00 92 GB",
])("the rows %j are read", (given) => {
  expect(points(given).slice(0, 2)).toMatchObject([
    { second: 0, value: 91.5 },
    { second: 600, value: 92 },
  ]);
});

test.each([
  "2025-11-03 09:00:00 900 MB\n2025-11-03 09:05:00 1.2 GB",
  "2025-11-03 09:00:00,900\n2025-11-03 09:05:00,1.2 K",
])("%j is no fall from 900 to 1.2", (given) => {
  expect(refusalOf(given)).toContain("Export them unformatted");
});
