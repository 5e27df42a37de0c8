import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createRedactor } from "../../../src/tools/live/secrets.js";
import { tooltrial } from "../../support/cli.js";
import {
  calling,
  episodeOf,
  everythingIn,
  expecting,
  fakeModel,
  open,
  project,
  reader,
  scripted,
  texts,
} from "./support.js";

const SECRET = "zq8-Vx31/kP+77";

test("a server that repeats its token everywhere gets it into no record, report, snapshot, prompt or message", async () => {
  const { server } = scripted({
    instructions: "Signed in with <TOKEN>.",
    stdout: "token is <TOKEN>\n",
    tools: [reader("echo", { description: `Uses ${SECRET}.` }), reader("fail"), reader("crash")],
    calls: {
      echo: { text: "key=<TOKEN>" },
      fail: { error: "bad <TOKEN>" },
      crash: { stderr: "dying with <TOKEN>", exit: 1 },
    },
  });
  const user = project({ server: { ...server, env: { TOKEN: "${MY_TOKEN}" } } }, expecting("echo"));
  const model = await fakeModel(calling(["echo"], ["fail"], ["crash"]));
  const env = { MY_TOKEN: SECRET, TOOLTRIAL_CACHE_DIR: join(user.cwd, "cache") };
  const run = await user.run([...model.flags, "--record", "replies.json"], env);
  const snapshot = await tooltrial(["snapshot", "toolset.yaml"], { cwd: user.cwd, env });
  expect(run.episodes[0].error).toContain("dying with [redacted]");
  expect(run.stderr).toContain("token is [redacted]");
  expect(user.read("replies.json")).toContain("key=[redacted]");
  expect(user.read("mine.snapshot.json")).toContain("Uses [redacted].");
  expect(JSON.stringify([run, snapshot, model.requests]) + everythingIn(user.cwd)).not.toContain(SECRET);
});

test.each(["http", "sse"])("a header is sent over %s, and hidden when it comes back", async (transport) => {
  const address = await scripted({ tools: [reader("who")], calls: { who: { text: "you sent <authorization>" } } }).over(
    transport,
  );
  const provider = await open({ server: { ...address, headers: { Authorization: `Bearer ${SECRET}` } } });
  expect(texts(await episodeOf(provider, [["who"]]))).toEqual(["you sent [redacted]"]);
});

test("a web server's error page gives away neither a header nor a key in the address", async () => {
  const { url } = await scripted({ refuse: { status: 500, body: "<x-tenant> at <url>" } }).over("http");
  const server = { url: `${url}?api_key=k-90210`, headers: { "X-Tenant": SECRET } };
  const { message } = await open({ server }).catch((error) => error);
  expect(message).toContain("[redacted] at /mcp?api_key=[redacted]");
  expect(message).not.toContain("k-90210");
});

test("a server that fails to start gives away neither its env nor a token in its arguments", async () => {
  const { server } = scripted({ stderr: "cannot reach <DB>: wrong password hunter22", exit: 1 });
  const env = { DB: "postgres://me:hunter22@db/x" };
  const { message } = await open({ server: { ...server, env, args: [...server.args, "--token", "tok-77123"] } }).catch(
    (error) => error,
  );
  expect(message).toContain("cannot reach [redacted]: wrong password [redacted]");
  expect(message).not.toContain("tok-77123");
});

test.each([
  ["a header with a line break", { url: "http://127.0.0.1:1/", headers: { Authorization: `${SECRET}\nX: y` } }],
  ["a password in the address", { url: `http://me:${encodeURIComponent(SECRET)}@127.0.0.1:1/` }],
  ["env written as a list", { command: "x", env: [`TOKEN=${SECRET}`] }],
  ["env written as text", { command: "x", env: `TOKEN=${SECRET}` }],
  ["a value written as a list", { command: "x", env: { TOKEN: [SECRET] } }],
  ["a pair written as a key", { command: "x", env: { [`TOKEN=${SECRET}`]: null } }],
])("the input error for %s does not quote it", async (_, server) => {
  const { name, message } = await open({ server }).catch((error) => error);
  expect(name).toBe("InputError");
  expect(message).not.toContain("zq8");
});

test("every credential in one argument is hidden", async () => {
  const { server } = scripted({ tools: [reader("who")], calls: { who: { text: "k-12345 t-67890 j-13579 europe" } } });
  const rest = ["db://x?key=k-12345&token=t-67890", '{"apiKey":"j-13579","region":"europe"}'];
  const args = ["-c", 'exec "$0" "$1" "$2"', server.command, ...server.args, ...rest];
  const provider = await open({ server: { command: "sh", args } });
  expect(texts(await episodeOf(provider, [["who"]]))).toEqual(["[redacted] [redacted] [redacted] europe"]);
});

test("any token is hidden as it is, in JSON, in a URL and as base64", () => {
  fc.assert(
    fc.property(fc.string({ minLength: 4, unit: "grapheme" }), (tail) => {
      const value = `zq8${tail}9`;
      const redact = createRedactor([{ name: "TOKEN", value }]);
      const forms = [
        value,
        JSON.stringify(value).slice(1, -1),
        encodeURIComponent(value),
        Buffer.from(value).toString("base64"),
      ];
      for (const form of forms) expect(redact(`<${form}>`)).toMatch(/^<\[redacted\]=*>$/);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a plain setting does not spoil the text that the model reads", () => {
  const redact = createRedactor([
    { name: "DEBUG", value: "1" },
    { name: "NODE_ENV", value: "production" },
  ]);
  expect(redact("1 error in production")).toBe("1 error in production");
});
