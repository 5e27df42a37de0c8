import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fakeOpenAi } from "../support/fake-openai.js";

const written = (name, args = {}) => JSON.stringify({ name, arguments: args });

/** Investigates at random, but always alike for the same request. */
export function wander({ messages, seed, response_format: format }) {
  const [dice] = createHash("sha256")
    .update(JSON.stringify([messages, seed]))
    .digest();
  const seen = messages.map(({ content }) => content).join("\n");
  const last = (pattern) => [...seen.matchAll(pattern)].at(-1)?.[1] ?? "unknown";
  const server = last(/"server_id":"([^"]+)"/g);
  if (format) return JSON.stringify({ cause: format.json_schema.schema.properties.cause.enum[dice % 5], server });
  if (messages.length === 2) return written("list_open_incidents");
  if (dice % 3 === 0) return written("submit_diagnosis", { diagnosis: "Something broke." });
  return written("query_logs", { server_id: server });
}

export async function stubModel(reply = wander) {
  const server = await fakeOpenAi(reply);
  return { ...server, flags: ["--model", "openai:fake", "--base-url", server.url, "--calls", "prompted"] };
}

export function episodesIn(folder) {
  return readFileSync(join(folder, "episodes.jsonl"), "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

export const nameOf = ({ scenario, seed, toolset }) => `${scenario} ${seed} ${toolset}`;

/** A run's episodes in a fixed order, timings aside. */
export function contentOf(...folders) {
  return folders
    .flatMap(episodesIn)
    .map(({ timing: _timing, ...episode }) => episode)
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
}
