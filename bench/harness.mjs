// What the harness adds to a model that answers at once, against a bare client that makes as many requests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inTurn } from "./in-turn.mjs";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const BARE_CLIENT = fileURLToPath(new URL("bare-client.mjs", import.meta.url));
const PRINT_PEAK = 'process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
// On a shared machine, single rounds differ by a tenth or more.
const ROUNDS = 21;

export default async function measure() {
  const folder = mkdtempSync(join(tmpdir(), "tooltrial-bench-"));
  const stub = await startStub();
  let runs = 0;
  // 25 scenarios and 2 tool sets, so 5 seeds make 250 episodes. The response cache is on, and starts empty.
  const harness = async (seeds) => {
    const own = join(folder, String(runs++));
    const flags = `--scenarios easy medium --seeds ${seeds} --concurrency 4 --calls prompted --model openai:stub`;
    stub.requests.length = 0;
    const usage = await timed([
      MAIN,
      "run",
      ...flags.split(" "),
      "--base-url",
      stub.url,
      "--out",
      own,
      "--cache-dir",
      `${own}-cache`,
    ]);
    if (stub.requests.length !== seeds * 200) throw new Error(`The stub got ${stub.requests.length} requests.`);
    return usage;
  };

  try {
    await harness(5);
    const sample = join(folder, "request.json");
    writeFileSync(sample, stub.requests.toSorted((a, b) => a.length - b.length)[500]);
    const [ours, bare] = await inTurn(
      ROUNDS,
      () => harness(5),
      () => timed([BARE_CLIENT, stub.url, sample]),
    );
    const tenfold = await harness(50);
    const [help, empty] = await inTurn(
      ROUNDS,
      () => timed([MAIN, "--help"], []),
      () => timed(["-e", "0"], []),
    );
    return [
      ratio("1,000 model calls against a bare client", ours.seconds, bare.seconds, "s", 1.5),
      {
        what: "peak memory there",
        value: `${Math.round(ours.megabytes)} MB`,
        target: "at most 150 MB",
        detail: `the bare client takes ${Math.round(bare.megabytes)} MB`,
        met: ours.megabytes <= 150,
      },
      ratio("peak memory at ten times the episodes", tenfold.megabytes, ours.megabytes, "MB", 1.3),
      ratio("--help against node -e 0", help.seconds, empty.seconds, "s", 3),
    ];
  } finally {
    stub.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function ratio(what, measured, base, unit, most) {
  return {
    what,
    value: `${(measured / base).toFixed(2)}×`,
    target: `at most ${most}×`,
    detail: `${measured.toPrecision(3)} ${unit} against ${base.toPrecision(3)} ${unit}`,
    met: measured / base <= most,
  };
}

async function timed(args, preload = ["--import", `data:text/javascript,${PRINT_PEAK}`]) {
  const started = performance.now();
  // Variables such as NODE_EXTRA_CA_CERTS slow every start alike, which would flatter the ratios.
  const child = spawn(process.execPath, [...preload, ...args], { env: {}, stdio: ["ignore", "ignore", "pipe"] });
  const [chunks, [code]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
  const stderr = chunks.join("").trim();
  if (code !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - started) / 1000, megabytes: (stderr.split("\n").at(-1) * 1024) / 1e6 };
}

/** Four requests an episode: two calls that really run, the diagnosis, and the closing question. */
function replyTo({ messages, response_format: closing }) {
  if (closing) return { cause: closing.json_schema.schema.properties.cause.enum[0], server: "none" };
  if (messages.length === 2) return { name: "list_open_incidents", arguments: {} };
  if (messages.length > 4) return { name: "submit_diagnosis", arguments: { diagnosis: "Something broke." } };
  const [name] = /get_incident_(details|context)/.exec(messages[0].content);
  return { name, arguments: { incident_id: /inc-\d+/.exec(messages[3].content)[0] } };
}

async function startStub() {
  const requests = [];
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    response.setHeader("content-type", "application/json");
    if (request.url === "/v1/models") return response.end('{"data":[{"id":"stub"}]}');
    if (request.url !== "/v1/chat/completions") return response.writeHead(404).end("{}");
    requests.push(text);
    const message = { role: "assistant", content: JSON.stringify(replyTo(JSON.parse(text))) };
    const usage = { prompt_tokens: text.length >> 2, completion_tokens: 20 };
    response.end(JSON.stringify({ choices: [{ message, finish_reason: "stop" }], usage }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}/v1`, requests, close: () => server.close() };
}
