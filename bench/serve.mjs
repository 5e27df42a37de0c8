// `serve --http` under 100 SDK clients at once and 20,000 calls: errors, mixed state and memory.
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport as HttpV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { loadContent } from "../build/author/serve/content.js";
import { fraction, mix } from "../build/scenario/world/random.js";
import { REPORT_KEY } from "../build/tools/mcp/types.js";
import { simulate } from "../build/tools/simulated/service.js";
import { startService } from "./service.mjs";

const CHOICE = { toolset: "compact", scenario: "export-fills-disk", seed: 1 };
const CLIENTS = 100;
const ROUNDS = 4;
const CALLS_A_ROUND = 50;
const MOST_GROWTH = { heapUsed: 1.1, rss: 1.25 };
const REPORT_MEMORY = `data:text/javascript,process.on("message", () => { gc(); process.send(process.memoryUsage()); }); process.channel.unref();`;

export default async function measure() {
  const cwd = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  const args = ["serve", CHOICE.toolset, "--scenario", CHOICE.scenario, "--http", "0", "--out", "."];
  const server = await startService(args, { cwd, nodeArgs: ["--expose-gc", "--import", REPORT_MEMORY] });
  try {
    const pool = callsWithAnswers();
    const plans = Array.from({ length: CLIENTS }, (_, index) =>
      Array.from(
        { length: ROUNDS * CALLS_A_ROUND },
        (_, step) => pool[Math.floor(fraction(mix(index, step)) * pool.length)],
      ),
    );
    const clients = await Promise.all(plans.map((_, index) => connect(server.ready.url, index)));
    const errors = [];
    const memory = [];
    const started = performance.now();
    for (let round = 0; round < ROUNDS; round++) {
      const part = (index) => plans[index].slice(round * CALLS_A_ROUND, (round + 1) * CALLS_A_ROUND);
      await Promise.all(clients.map((client, index) => callAll(client, part(index), errors)));
      server.child.send("measure");
      memory.push((await once(server.child, "message"))[0]);
    }
    const seconds = (performance.now() - started) / 1000;
    await Promise.all(clients.map((client) => client.close()));

    const calls = plans.flat().length;
    const mixed = countMixed(plans, join(cwd, "calls.jsonl"));
    return [
      {
        what: `failed or wrong answers in ${calls.toLocaleString("en")} calls by ${CLIENTS} clients`,
        value: String(errors.length),
        target: "0",
        detail: errors[0] ?? `${(calls / seconds).toFixed(0)} calls a second, with the clients on the same machine`,
        met: errors.length === 0,
      },
      { what: "clients whose recorded history is not their own", value: String(mixed), target: "0", met: mixed === 0 },
      growthRow("heap after collection", "heapUsed", memory),
      growthRow("resident memory", "rss", memory),
    ];
  } finally {
    await server.stop();
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** All clients draw from these, so one that shared another's state would be told of a repeat that it never made. */
function callsWithAnswers() {
  const { toolset, world } = loadContent(CHOICE);
  const service = simulate(toolset, world);
  const ids = (op) => world.query(op, {}).value.map(({ id }) => id);
  const starts = Array.from({ length: 12 }, (_, index) => `${5 * (index + 1)} minutes ago`);
  const calls = [
    ["list_open_incidents", {}],
    ...ids("incidents.list").map((id) => ["get_incident_context", { incident_id: id }]),
    ...ids("servers.list").flatMap((id) => starts.map((start) => ["query_logs", { server_id: id, start }])),
  ];
  return calls.map(([name, args]) => {
    const { content, _meta } = service.call(name, args);
    return {
      request: { name, arguments: args },
      text: content[0].text,
      evidence: _meta[REPORT_KEY].evidence.length > 0,
    };
  });
}

/** A third each: SDK v1, and v2 on the 2025 and on the 2026 protocol. */
async function connect(url, index) {
  const info = { name: String(index), version: "1" };
  const options = index % 3 === 2 ? { versionNegotiation: { mode: { pin: "2026-07-28" } } } : {};
  const [Kind, Transport] = index % 3 === 0 ? [ClientV1, HttpV1] : [Client, StreamableHTTPClientTransport];
  const client = new Kind(info, options);
  await client.connect(new Transport(new URL(url)));
  return client;
}

async function callAll(client, calls, errors) {
  for (const { request, text } of calls) {
    try {
      const { content, isError } = await client.callTool(request);
      if (isError || content[0].text !== text)
        errors.push(`${request.name} answered: ${content[0].text.slice(0, 200)}`);
    } catch (error) {
      errors.push(error.message);
    }
  }
}

/** Each client's steps, repeats and first evidence, against what its own calls imply. */
function countMixed(plans, file) {
  const recorded = plans.map(() => []);
  for (const line of readFileSync(file, "utf8").trim().split("\n")) {
    const { clientName, step, outcome, evidenceStep } = JSON.parse(line);
    recorded[Number(clientName)].push([step, outcome, evidenceStep]);
  }
  return plans.filter((plan, client) => {
    const first = plan.findIndex((call) => call.evidence);
    const expected = plan.map((call, index) => [
      index + 1,
      plan.indexOf(call) < index ? "repeat" : "ok",
      first >= 0 && index >= first ? first + 1 : null,
    ]);
    return JSON.stringify(recorded[client]) !== JSON.stringify(expected);
  }).length;
}

function growthRow(what, key, memory) {
  const growth = memory.at(-1)[key] / memory[0][key];
  return {
    what: `the server's ${what}, at the end over that after a quarter of the calls`,
    value: `${growth.toFixed(2)}×`,
    target: `at most ${MOST_GROWTH[key]}×`,
    detail: `${memory.map((sample) => (sample[key] / 1e6).toFixed(1)).join(", ")} MB after each quarter`,
    met: growth <= MOST_GROWTH[key],
  };
}
