import { chmodSync } from "node:fs";
import { join, resolve } from "node:path";
import { MAIN, tempFolder, writeFiles } from "../../support/cli.js";
import { fakeOllama, type OllamaChat } from "../../support/fake-ollama.js";
import { answerText, callText, fakeProbeOllama } from "../../support/fake-prober.js";
import { loopback } from "../../support/loopback.js";

export const MODEL = "ollama:stand-in";

const TOOLS = ["log", "status", "blame", "fetch", "stash", "tag", "merge", "clean"].map((verb) => ({
  name: `git_${verb}`,
  description: `Runs ${verb} in a repository.`,
  // The null default is there for `optimize` to drop.
  inputSchema: { type: "object", properties: { path: { type: "string" }, all: { default: null } }, required: ["path"] },
  annotations: { readOnlyHint: true },
  reply: "Done.",
}));

/** A folder for the PATH, with `tooltrial` and a stand-in for `mcp-server-git`, and the same server as a script. */
export function programs() {
  const folder = writeFiles(tempFolder(), { "tools.json": JSON.stringify(TOOLS) });
  const server = [resolve("test/compare/gate/server.mjs"), join(folder, "tools.json")];
  for (const [name, words] of Object.entries({ tooltrial: [MAIN], "mcp-server-git": server })) {
    const line = [process.execPath, ...words].map((word) => `'${word}'`).join(" ");
    chmodSync(join(writeFiles(folder, { [name]: `#!/bin/sh\nexec ${line} "$@"\n` }), name), 0o755);
  }
  const [script, tools] = server.map((path) => JSON.stringify(path));
  return { folder, serverScript: `process.argv[2] = ${tools};\nimport(${script});\n` };
}

/**
 * An Ollama with one model. It writes a request for any call, and then mostly answers that request with that call,
 * if the tool is still offered by that name. It gives up on an incident at once.
 */
export async function standInOllama() {
  const calls = new Map<string, { name: string; path: string }>();
  let count = 0;
  const newWord = () => `zz${[...String(count++)].map((digit) => "bcdfghjklm"[digit]).join("")}`;
  const fill = ({ type, properties, enum: choices }) =>
    type === "object"
      ? Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, fill(each)]))
      : (choices?.[0] ?? `V-${count++}`);

  function reply({ messages, format }: OllamaChat) {
    const [system, asked] = [messages[0].content, messages.at(-1)?.content ?? ""];
    if (system.includes("submit_diagnosis") && !format) return "I do not know.";
    if (format) return JSON.stringify(fill(format));
    if (system.includes("question")) return `Why is ${newWord()} so?`;
    const values = asked.match(/V-\d+/g) ?? [];
    const request = `Please ${newWord()} ${values.join(" and ")}.`;
    const tool = TOOLS.find(({ name }) => asked.startsWith(name.replace("_", " ")));
    if (tool && values.length > 0) calls.set(request, { name: tool.name, path: values[0] });
    return request;
  }

  const chat = await fakeOllama(reply, { models: ["stand-in:latest"], shown: { capabilities: ["completion"] } });
  const probabilities = await fakeProbeOllama(({ system, prompt }) => {
    const call = calls.get(prompt);
    if (call === undefined || !system.includes(`"${call.name}"`)) return { [answerText()]: 1 };
    return { [callText(call.name, { path: call.path })]: 0.9, [answerText()]: 0.1 };
  });
  const front = await loopback(async ({ path, body }) => {
    const isProbe = path === "/api/generate" || path === "/api/version" || body?._debug_render_only;
    const request = body ? { method: "POST", body: JSON.stringify(body) } : {};
    const response = await fetch(`${(isProbe ? probabilities : chat).url}${path}`, request);
    return { status: response.status, body: await response.text() };
  });
  return { url: front.origin, close: () => Promise.all([front, chat, probabilities].map((each) => each.close())) };
}
