import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** Each imports only those before it. */
const LAYERS = ["base", "scenario", "tools", "model", "episode", "run", "compare", "author", "library", "cli"];
const ROOT = new URL("../", import.meta.url);

const foldersOf = (folder: string) =>
  readdirSync(new URL(folder, ROOT), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name);

const imports = new Map(
  readdirSync(new URL("src/", ROOT), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => file.replaceAll("\\", "/"))
    .map((file) => {
      const found = readFileSync(new URL(`src/${file}`, ROOT), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g);
      return [file, [...found].map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`))];
    }),
);

test("src/ has these folders, and test/ mirrors them", () => {
  expect(foldersOf("src/").sort()).toEqual(LAYERS.toSorted());
  expect(foldersOf("test/").sort()).toEqual([...LAYERS, "package", "real-model", "support"].sort());
});

test("a folder imports only those before it", () => {
  const layerOf = (file: string) => (file.includes("/") ? LAYERS.indexOf(file.split("/")[0]) : LAYERS.length);
  const edges = [...imports].flatMap(([file, targets]) => targets.map((target) => [file, target]));
  expect(edges.length).toBeGreaterThan(imports.size);
  expect(edges.filter(([file, target]) => layerOf(target) > layerOf(file))).toEqual([]);
});

test("no file imports itself through others, even for a type", () => {
  const circles: string[] = [];
  const cleared = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    else if (!cleared.has(file)) {
      for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
      cleared.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  expect(circles).toEqual([]);
});

test("only scenario/ looks at a scenario's kind", () => {
  const looks = (file: string) => /scenario\.kind\b/.test(readFileSync(new URL(`src/${file}`, ROOT), "utf8"));
  const folders = [...imports.keys()].filter(looks).map((file) => file.split("/")[0]);
  expect([...new Set(folders)]).toEqual(["scenario"]);
});
