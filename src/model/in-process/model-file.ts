import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { writeAtomically } from "../../base/atomic-write.js";
import { InputError, messageOf, suggestOrList } from "../../base/errors.js";
import { sha256 } from "../../base/hash.js";

/** The absolute path of the file that `gguf:FILE` names, checked to be GGUF. */
export async function locateModelFile(file: string): Promise<string> {
  if (file === "") throw new InputError("gguf: needs a file, as in gguf:models/gemma-3-4b-it-Q4_K_M.gguf.");
  // A shell does not expand the tilde after "gguf:".
  const path = resolve(/^~[/\\]/.test(file) ? join(homedir(), file.slice(2)) : file);
  const found = await stat(path).catch(() => undefined);
  if (found === undefined) {
    const hint = suggestOrList(basename(path), await modelsIn(dirname(path)));
    throw new InputError([{ file, message: `no such model file.${hint}` }]);
  }
  if (!found.isFile()) {
    const hint = suggestOrList("", await modelsIn(path));
    throw new InputError([{ file, message: `not a file; name one .gguf file.${hint}` }]);
  }
  const magic = await text(createReadStream(path, { end: 3 })).catch((error) => {
    throw new InputError([{ file, message: `cannot be read: ${messageOf(error)}` }]);
  });
  if (magic !== "GGUF") {
    throw new InputError([{ file, message: "not a GGUF model. If it was downloaded, download it again." }]);
  }
  return path;
}

async function modelsIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).filter((name) => /\.gguf$/i.test(name));
}

export async function sha256Of(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 4 << 20 })) hash.update(chunk);
  return hash.digest("hex");
}

/** The file's sha256. Hashing gigabytes takes seconds, so it is remembered while size and mtime stay the same. */
export async function digestOf(path: string, cacheDir: string): Promise<string> {
  const remembered = await readFile(await memoPath(path, cacheDir), "utf8").catch(() => "");
  if (/^[0-9a-f]{64}$/.test(remembered)) return remembered;
  const digest = await sha256Of(path);
  await rememberDigest(path, digest, cacheDir);
  return digest;
}

export async function rememberDigest(path: string, digest: string, cacheDir: string): Promise<void> {
  try {
    writeAtomically(await memoPath(path, cacheDir), digest, false);
  } catch {
    // A read-only cache costs only the time to hash again.
  }
}

async function memoPath(path: string, cacheDir: string): Promise<string> {
  const { size, mtimeNs } = await stat(path, { bigint: true });
  const key = `${await realpath(path)}\0${size}\0${mtimeNs}`;
  return join(cacheDir, "digests", sha256(key));
}
