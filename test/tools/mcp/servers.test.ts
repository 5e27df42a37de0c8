import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tempFolder, writeFiles } from "../../support/cli.js";
import {
  calling,
  episodeOf,
  expecting,
  fakeModel,
  listening,
  open,
  project,
  referenceServer,
  serverFile,
  texts,
} from "./support.js";

const node = (...args: string[]) => ({ command: process.execPath, args });
const web = async (name: string, path: string) => ({ url: (await listening([serverFile(name), "http"])) + path });

test.each([
  ["SDK v1 on stdio", async () => node(serverFile("sdk-v1"))],
  ["SDK v1 on Streamable HTTP", () => web("sdk-v1", "/mcp")],
  ["SDK v1 on the old SSE", () => web("sdk-v1", "/sse")],
  ["the 2026 protocol alone, on stdio", async () => node(serverFile("sdk-2026"))],
  ["the 2026 protocol alone, on HTTP", () => web("sdk-2026", "/mcp")],
])("%s", async (_, server) => {
  const provider = await open({ server: await server() });
  expect(provider).toMatchObject({ instructions: "Ask before you guess.", tools: [{ name: "owner", readOnly: true }] });
  const results = await episodeOf(provider, [
    ["owner", { service: "billing" }],
    ["owner", { service: 7 }],
    ["owner", { service: " büro" }],
  ]);
  expect(results).toMatchObject([
    { text: "billing belongs to payments-team", isError: false },
    { isError: true },
    { text: " büro belongs to payments-team", isError: false },
  ]);
  expect(provider.warnings).toEqual([]);
});

describe("the reference servers", () => {
  test("filesystem: a read runs, and a write is scored but not run", async () => {
    const user = project(
      { server: node(referenceServer("filesystem"), "data") },
      expecting("read_text_file", { answer: { contains: "payments-team" } }),
    );
    writeFiles(user.cwd, { "data/OWNERS": "billing: payments-team" });
    const model = await fakeModel(
      calling(["write_file", { path: "OWNERS", content: "gone" }], ["read_text_file", { path: "OWNERS" }]),
    );
    const { code, stdout, stderr, episodes } = await user.run(model.flags);
    expect(code).toBe(0);
    expect(episodes).toMatchObject([
      { solved: true, calls: [{ executed: false, notRun: "not_allowed" }, { executed: true }] },
    ]);
    expect(stderr).toMatch(/scored but not run.*write_file, edit_file, create_directory, move_file/);
    expect(stdout).toMatch(/calls not run: 1 not.allowed/);
    expect(user.read("data/OWNERS")).toBe("billing: payments-team");
  });

  test("memory: an allowed write runs, and the user is told that it stays", async () => {
    const file = join(tempFolder(), "memory.jsonl");
    const server = { ...node(referenceServer("memory")), env: { MEMORY_FILE_PATH: file } };
    const provider = await open({ server, allow: ["create_entities"] });
    expect(existsSync(file)).toBe(false);
    const entities = [{ name: "billing", entityType: "service", observations: [] }];
    const [, found] = await episodeOf(provider, [
      ["create_entities", { entities }],
      ["search_nodes", { query: "bill" }],
    ]);
    expect(JSON.parse(found.text).entities).toEqual(entities);
    expect(readFileSync(file, "utf8")).toContain("billing");
    expect(provider.warnings.join()).toContain("is not undone");
  });

  test("everything: instructions, images and links, and an environment that gives nothing away", async () => {
    const server = { ...node(referenceServer("everything")), env: { API_TOKEN: "tok-4f9a1c77" } };
    const provider = await open({ server });
    const [sum, image, links, env] = texts(
      await episodeOf(provider, [["get-sum", { a: 2, b: 3 }], ["get-tiny-image"], ["get-resource-links"], ["get-env"]]),
    );
    expect(provider.instructions).toContain("Everything");
    expect(sum).toContain("5");
    expect(image).toContain("[image: image/png]");
    expect(links).toContain("[resource link: ");
    expect(JSON.parse(env).API_TOKEN).toBe("[redacted]");
    expect(JSON.parse(env)).not.toHaveProperty("VITEST");
  });
});
