import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { z } from "zod";
import { bundlePath } from "../../base/input/locate.js";
import { byText } from "../../base/lists.js";
import { isInside, pathFrom } from "./portable.js";

// No registry has tooltrial, and whoever registered that name would get to run code in the user's CI.

const BLOCK = 512;
const PACKED_FOLDERS = ["dist", "demo", "scenarios", "toolsets"];
const UNNEEDED = /\.d\.ts$/;
const PUBLIC_REPOSITORY = /^(github:|git\+https:\/\/[^@/]+\/)/;

const specs = z.record(z.string(), z.string()).optional();
const projectSchema = z.object({ dependencies: specs, devDependencies: specs });

/** What `npm install` takes for the tooltrial that the project depends on, if that is a committed archive or a repository. */
export function declaredPackage(here: string, root: string): string | undefined {
  const folder = [here, root].find((each) => specIn(each) !== undefined);
  const spec = folder && specIn(folder);
  if (!folder || !spec) return undefined;
  if (PUBLIC_REPOSITORY.test(spec)) return spec;
  const file = resolve(folder, spec.replace(/^file:/, ""));
  return file.endsWith(".tgz") && existsSync(file) && isInside(root, file) ? `./${pathFrom(here, file)}` : undefined;
}

function specIn(folder: string): string | undefined {
  try {
    const project = projectSchema.parse(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")));
    return project.devDependencies?.tooltrial ?? project.dependencies?.tooltrial;
  } catch {
    return undefined;
  }
}

/** The running tooltrial as an npm archive. `npm pack` would try to build it, which an installed copy cannot. */
export function packSelf(): Buffer {
  const root = dirname(bundlePath("toolsets"));
  const paths = PACKED_FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map((name) => join(root, folder, name)),
  ).filter((path) => !UNNEEDED.test(path) && statSync(path).isFile());
  const files = [...paths, join(root, "LICENSE")].map((path) => pathFrom(root, path)).sort(byText);
  const { scripts: _, devDependencies: __, ...manifest } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = [
    tarEntry("package.json", Buffer.from(JSON.stringify(manifest, null, 2))),
    ...files.map((file) => tarEntry(file, readFileSync(join(root, file)))),
  ];
  return gzipSync(Buffer.concat([...entries, Buffer.alloc(2 * BLOCK)]));
}

/** In the ustar format, with no time or owner, so that the same files give the same archive. */
function tarEntry(file: string, content: Buffer): Buffer {
  const header = Buffer.alloc(BLOCK);
  const octal = (value: number, digits: number): string => value.toString(8).padStart(digits, "0");
  const fields = { name: 0, mode: 100, size: 124, time: 136, checksum: 148, type: 156, magic: 257, folder: 345 };
  header.write(posix.basename(file), fields.name);
  header.write(octal(0o644, 7), fields.mode);
  header.write(octal(content.length, 11), fields.size);
  header.write(octal(0, 11), fields.time);
  header.write(" ".repeat(8), fields.checksum);
  header.write("0", fields.type);
  header.write("ustar\u000000", fields.magic);
  header.write(posix.dirname(`package/${file}`), fields.folder);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  header.write(`${octal(checksum, 6)}\0`, fields.checksum);
  return Buffer.concat([header, content, Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK)]);
}
