// An MCP server on no SDK, so that it can break any rule. Usage: scripted.mjs SCRIPT.json [http|sse]
// It logs its start and every message to SCRIPT.json.log. Over HTTP it prints its port.
import { appendFileSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const [file, transport] = process.argv.slice(2);
const script = JSON.parse(readFileSync(file, "utf8"));
const log = (entry) => appendFileSync(`${file}.log`, `${JSON.stringify({ pid: process.pid, ...entry })}\n`);
const text = (value) => ({ content: [{ type: "text", text: String(value) }] });
const fill = (template, values) => template.replace(/<([\w-]+)>/g, (whole, name) => values[name] ?? whole);

log({ method: "start" });
if (script.stubborn) {
  setInterval(() => {}, 1000);
  process.on("SIGTERM", () => {});
}
if (script.stderr) process.stderr.write(fill(script.stderr, process.env));
if (script.stdout) process.stdout.write(fill(script.stdout, process.env));
if (script.exit !== undefined) process.exit(script.exit);

async function call({ name, arguments: args, _meta }, session, send) {
  const plan = script.calls?.[name] ?? {};
  const values = { ...process.env, ...session.headers, ...args };
  if (plan.progress) {
    const params = { progressToken: _meta?.progressToken ?? 0 };
    setInterval(
      () => send({ method: "notifications/progress", params: { ...params, progress: Date.now() } }),
      20,
    ).unref();
  }
  if (plan.progress || plan.hang) return new Promise(() => {});
  if (plan.delay) await sleep(plan.delay);
  if (plan.stderr)
    await new Promise((resolve) => process.stderr.write(fill(plan.stderr, values).repeat(plan.times ?? 1), resolve));
  if (plan.stdout) process.stdout.write(plan.stdout);
  if (plan.exit !== undefined) process.exit(plan.exit);
  if (plan.error) return { error: { code: -32603, message: fill(plan.error, values) } };
  if (plan.count !== undefined) session.count += plan.count;
  if (plan.count !== undefined) return { result: text(session.count) };
  if (plan.text) return { result: text(fill(plan.text, values).repeat(plan.times ?? 1)) };
  return { result: plan.result ?? text(`${name} ran`) };
}

async function handle({ id, method, params }, session, send) {
  log({ method, params });
  if (id === undefined || script.silent) return;
  let answer = { error: { code: -32601, message: "Method not found" } };
  if (method === "initialize") {
    const serverInfo = { name: "scripted", version: "1" };
    const instructions = script.instructions && fill(script.instructions, process.env);
    answer = { result: { protocolVersion: "2025-06-18", capabilities: { tools: {} }, serverInfo, instructions } };
  } else if (method === "tools/list") {
    const { pages = [{ tools: script.tools }] } = script;
    const index = params?.cursor === undefined ? 0 : pages.findIndex((page) => page.nextCursor === params.cursor) + 1;
    const endless = { tools: [], nextCursor: `${params?.cursor ?? ""}x` };
    answer = { result: script.endless ? endless : pages[Math.min(index, pages.length - 1)] };
  } else if (method === "tools/call") answer = await call(params, session, send);
  send({ id, ...answer, ...script.envelope, ...script.calls?.[params?.name]?.envelope });
}

// A script and the log write a number that JavaScript would round as "#123".
const wire = (message) => JSON.stringify({ jsonrpc: "2.0", ...message }).replace(/"#(\d+)"/g, "$1");
const unwire = (text) => JSON.parse(String(text).replace(/(?<=":)(\d{16,})/g, '"#$1"'));
const sessions = new Map();
let opened = 0;

async function serve(request, response) {
  const url = new URL(request.url, "http://127.0.0.1");
  const refuse = (status, body = "") =>
    response.writeHead(status).end(fill(body, { ...request.headers, url: request.url }));
  if (script.refuse) return refuse(script.refuse.status, script.refuse.body);
  const open = (extra) =>
    sessions.set(String(++opened), { count: 0, calls: 0, number: opened, headers: request.headers, ...extra });
  if (transport === "sse" && request.method === "GET") {
    open({ stream: response });
    response.writeHead(200, { "content-type": "text/event-stream" });
    return response.write(`event: endpoint\ndata: /messages?session=${opened}\n\n`);
  }
  if (request.method === "GET" || (transport === "sse" && url.pathname !== "/messages")) return refuse(405);
  if (request.method === "DELETE") {
    log({ method: "DELETE" });
    return refuse(200);
  }
  const message = unwire(Buffer.concat(await request.toArray()));
  if (transport === "http" && message.method === "initialize") open();
  const id =
    url.searchParams.get("session") ??
    (message.method === "initialize" ? String(opened) : request.headers["mcp-session-id"]);
  const session = sessions.get(id);
  if (session === undefined) return refuse(id === undefined ? 400 : 404);
  if (message.method === "tools/call" && ++session.calls === script.loseFirstSessionAtCall && session.number === 1) {
    sessions.delete(id);
    session.stream?.end();
    return refuse(transport === "sse" ? 202 : 404, "Session not found");
  }
  if (script.plainJson && message.id !== undefined) {
    response.writeHead(200, { "content-type": "application/json", "mcp-session-id": id });
    return handle(message, session, (reply) => response.end(wire(reply)));
  }
  if (transport === "sse" || message.id === undefined) refuse(202);
  else response.writeHead(200, { "content-type": "text/event-stream", "mcp-session-id": id }).flushHeaders();
  if (script.calls?.[message.params?.name]?.hangUp) return response.end();
  await handle(message, session, (reply) =>
    (session.stream ?? response).write(`event: message\ndata: ${wire(reply)}\n\n`),
  );
  response.end();
}

if (transport === undefined) {
  const session = { count: 0 };
  const send = (message) => process.stdout.write(`${wire(message)}\n`);
  createInterface({ input: process.stdin }).on("line", (line) => handle(unwire(line), session, send));
} else {
  const server = createServer(serve).listen(0, "127.0.0.1", () => console.log(server.address().port));
  process.stdin.on("end", () => process.exit()).resume();
}
