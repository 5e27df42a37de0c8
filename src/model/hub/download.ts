import { constants, existsSync } from "node:fs";
import { type FileHandle, mkdir, open, rename, rm, statfs } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../../base/errors.js";
import { parseJson } from "../../base/json.js";
import { retryAfterMs } from "../http/retry.js";
import { HttpFailure } from "../http/transport.js";
import { rememberDigest, sha256Of } from "../in-process/model-file.js";
import { type DownloadWatcher, ModelError } from "../types.js";
import { type Hub, openHub } from "./client.js";
import { findFile, type HubFile, listingSchema } from "./find-file.js";
import { type HubModel, sizeText } from "./reference.js";

/** Attempts in a row that bring no new byte. */
const MAX_IDLE_ATTEMPTS = 4;
const FIRST_WAIT_MS = 200;
/** The hub counts requests over five minutes. */
const LONGEST_WAIT_MS = 310_000;
const LONGEST_SILENT_WAIT_MS = 2000;

type Warn = (text: string) => void;
type Watch = DownloadWatcher & { warn: Warn };

/** Puts the file at `model.path`, and only once its checksum is the hub's. An earlier attempt's bytes are kept. */
export async function download(model: HubModel, cacheDir: string, watcher: DownloadWatcher, warn: Warn): Promise<void> {
  const hub = openHub();
  const watch = { signal: watcher.signal, progress: watcher.progress.bind(watcher), warn };
  try {
    const file = findFile(model, await listingOf(hub, model, watch));
    const partial = `${model.path}.${file.sha256.slice(0, 16)}.part`;
    await mkdir(dirname(partial), { recursive: true });
    const handle = await open(partial, constants.O_RDWR | constants.O_CREAT);
    await fill(handle, hub, model, file, watch).finally(() => handle.close());

    const digest = await sha256Of(partial);
    if (digest !== file.sha256) {
      await rm(partial, { force: true });
      throw new Error(`its sha256 is ${digest}, not the hub's ${file.sha256}, so it was deleted`);
    }
    await rename(partial, model.path);
    await rememberDigest(model.path, digest, cacheDir);
  } catch (cause) {
    watcher.signal?.throwIfAborted();
    // Another process has finished the same download.
    if (existsSync(model.path)) return;
    if (cause instanceof InputError) throw cause;
    throw new ModelError(`Cannot download ${model.name} from ${hub.url}: ${reasonOf(cause)}. ${adviceFor(cause)}`, {
      fatal: true,
      cause,
    });
  } finally {
    await hub.close();
  }
}

async function listingOf(hub: Hub, { repo }: HubModel, watch: Watch): Promise<Parameters<typeof findFile>[1]> {
  const read = async (): Promise<string> => (await hub.get(`/api/models/${repo}?blobs=true`, watch.signal)).text();
  const text = await persist(read, () => 0, watch).catch((error: unknown) => {
    // The hub answers 401 for a name that does not exist, so as not to give away private ones.
    if (!(error instanceof HttpFailure) || ![401, 404].includes(error.status)) throw error;
    throw new InputError(`${hub.url} has no model "${repo}". Check the name; a private one needs HF_TOKEN.`);
  });
  const listing = listingSchema.safeParse(parseJson(text)).data;
  if (listing === undefined) throw new Error("its answer is not a list of files");
  return listing;
}

/** Writes by position, so two processes that share the partial file only write the same bytes twice. */
async function fill(handle: FileHandle, hub: Hub, model: HubModel, file: HubFile, watcher: Watch): Promise<void> {
  let { size: have } = await handle.stat();
  const { bavail, bsize } = await statfs(dirname(model.path));
  if (bavail * bsize < file.bytes - have) {
    throw new Error(`it needs ${sizeText(file.bytes - have)} free in ${dirname(model.path)} (see --cache-dir)`);
  }
  const report = (): void => watcher.progress(model.name, have, file.bytes);
  report();

  const fetchRest = async (): Promise<void> => {
    const response = await hub.get(file.path, watcher.signal, { range: `bytes=${have}-` });
    // A mirror may ignore the range, and send the whole file.
    let position = response.status === 206 ? have : 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if (position + chunk.length > file.bytes) throw new Error("the file is longer than the hub says");
      for (let done = 0; done < chunk.length; ) {
        done += (await handle.write(chunk, done, chunk.length - done, position + done)).bytesWritten;
      }
      position += chunk.length;
      have = Math.max(have, position);
      report();
    }
    if (have < file.bytes) throw new HttpFailure(0, "the file ended early");
  };
  if (have < file.bytes) await persist(fetchRest, () => have, watcher);
}

/** Repeats `attempt` after a failure of the network or the hub, for as long as `progress` keeps growing. */
async function persist<T>(attempt: () => Promise<T>, progress: () => number, { signal, warn }: Watch): Promise<T> {
  for (let idle = 0; ; ) {
    const before = progress();
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      idle = progress() > before ? 0 : idle + 1;
      const failure = error instanceof HttpFailure ? error : undefined;
      // `fetch` reports every fault of the network as a TypeError.
      const passing = failure
        ? [0, 408, 429].includes(failure.status) || failure.status >= 500
        : error instanceof TypeError;
      const wait = (failure && retryAfterMs(failure)) ?? FIRST_WAIT_MS * (2 ** idle - 1);
      if (!passing || idle >= MAX_IDLE_ATTEMPTS || wait > LONGEST_WAIT_MS) throw error;
      if (failure?.status === 429 || wait > LONGEST_SILENT_WAIT_MS) {
        warn(`The hub answered ${reasonOf(error)}. Trying again in ${Math.ceil(wait / 1000)} s.${limitAdvice(error)}`);
      }
      await sleep(wait, undefined, { signal });
    }
  }
}

function adviceFor(error: unknown): string {
  const status = error instanceof HttpFailure ? error.status : 0;
  if (status === 401 || status === 403) {
    return "If it is gated, accept its licence and set HF_TOKEN. If a mirror or proxy refuses it, use --model gguf:FILE.";
  }
  return `The same command tries again, and keeps what has arrived.${limitAdvice(error)}`;
}

function limitAdvice(error: unknown): string {
  const anonymous = error instanceof HttpFailure && error.status === 429 && !process.env.HF_TOKEN?.trim();
  return anonymous ? " Without HF_TOKEN, the hub limits all who share an address together: set it." : "";
}

function reasonOf(error: unknown): string {
  if (error instanceof HttpFailure) return error.detail;
  return (error instanceof TypeError && error.cause !== undefined && messageOf(error.cause)) || messageOf(error);
}
