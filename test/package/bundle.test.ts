import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { MAX_MEGABYTES, megabytesOf } from "./support.js";

const path = (relative: string) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));
const read = (relative: string) => readFileSync(path(relative), "utf8");
const { files, dependencies, peerDependencies } = JSON.parse(read("package.json"));

/** The packages that the files of a folder name, by each kind of import. */
function packagesIn(folder: string, ending: string, kinds: RegExp) {
  const names = readdirSync(path(folder), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(ending))
    .flatMap((file) => [...read(`${folder}/${file}`).matchAll(kinds)].map(([, name]) => name))
    .filter((name) => !name.startsWith(".") && !name.startsWith("node:") && !isBuiltin(name))
    .map((name) => /^(?:@[^/]+\/)?[^/]+/.exec(name)[0]);
  return [...new Set(names)].sort();
}

const IMPORTS = /(?:^(?:import|export) [\w\s{},*$]+ from |\bimport\(|\b__require\(|\(import\.meta\.url\)\()"([^"]+)"/gm;

test(`what is shipped and what it depends on take at most ${MAX_MEGABYTES} MB`, () => {
  const packages = new Set(Object.keys(dependencies).map((name) => `node_modules/${name}`));
  for (const folder of packages) {
    for (const name in JSON.parse(read(`${folder}/package.json`)).dependencies) packages.add(`node_modules/${name}`);
  }
  expect(megabytesOf(...[...files, ...packages].map(path).filter(existsSync))).toBeLessThanOrEqual(MAX_MEGABYTES);
});

test("the bundle imports only OpenTelemetry's API, which a program must share with it, and the optional packages", () => {
  expect(packagesIn("dist", ".js", IMPORTS)).toEqual(["@opentelemetry/api", ...Object.keys(peerDependencies)].sort());
});

test("the library's types import only what is always installed", () => {
  expect(Object.keys(dependencies)).toEqual(expect.arrayContaining(packagesIn("dist", ".d.ts", IMPORTS)));
  expect(packagesIn("dist", ".d.ts", IMPORTS)).toContain("zod");
});

test("each bundled package's licence is shipped in full", () => {
  const outside = packagesIn("dist", ".js", IMPORTS);
  const direct = packagesIn("src", ".ts", IMPORTS).filter((name) => !outside.includes(name));
  expect(direct).toEqual(expect.arrayContaining(["ajv", "yaml", "zod"]));
  const notices = read("dist/THIRD-PARTY-NOTICES.txt");
  // One that only another imports, one that the MCP SDK holds a copy of, and the vocabulary's.
  for (const name of [...direct, "yocto-queue", "content-type", "gpt-tokenizer"]) {
    const licence = readdirSync(path(`node_modules/${name}`)).find((file) => /^licen[cs]e/i.test(file));
    expect(notices).toContain(`=\n${name} `);
    expect(notices, name).toContain(read(`node_modules/${name}/${licence}`).trim());
  }
});

test("benchmarks and scripts import modules that the build makes", () => {
  const targets = ["bench", "scripts"].flatMap((folder) =>
    readdirSync(path(folder), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".mjs"))
      .flatMap((file) => [...read(`${folder}/${file}`).matchAll(IMPORTS)].map(([, name]) => [file, name]))
      .filter(([, name]) => name.startsWith("."))
      .map(([file, name]) => join(folder, dirname(file), name)),
  );
  expect(targets.length).toBeGreaterThan(20);
  expect(targets.filter((target) => !existsSync(path(target)))).toEqual([]);
});
