import { type Command, Option } from "commander";
import { InputError } from "../base/errors.js";
import { runWorker } from "../run/queue/worker.js";
import { loadSettings } from "../run/settings.js";
import { duration, wholeNumber } from "./flag-values.js";
import { cacheOption, SHARED } from "./flags.js";
import { stopSignal } from "./stop-signal.js";

interface Flags {
  queue: string;
  lease: number;
  footprints?: string;
  http?: number;
  host?: string;
}

// What shapes an episode, such as the temperature or the call mode, comes with each run.
export function define(command: Command): void {
  command
    .addOption(
      new Option("--queue <url>", "the Redis to take episodes from, as redis://HOST:PORT")
        .env("TOOLTRIAL_QUEUE")
        .makeOptionMandatory(),
    )
    .option("--model <model>", "the model that this worker offers, named as runs name it")
    .option(...SHARED.baseUrl)
    .option("--scenarios <scenario...>", "scenario files or folders that runs may use, besides the bundled ones")
    .option("--toolsets <toolset...>", "tool set files or folders that runs may use, besides the bundled ones")
    .option("--replay <file>", "this machine's copy of the recording that runs replay")
    .option("--footprints <dir>", "write the CPU and memory use of its servers to this folder")
    .option(...SHARED.concurrency)
    .option(...SHARED.timeout)
    .option(...SHARED.toolTimeout)
    .option(...SHARED.cacheDir)
    .addOption(cacheOption())
    .option(...SHARED.noCache)
    .addOption(
      new Option("--lease <time>", "a worker that is silent this long loses its episodes to others")
        .argParser(duration)
        .default(30_000, "30s"),
    )
    .option("--http <port>", "answer /alive, /startup and /health; 0 picks a port", wholeNumber(0, 65_535))
    .option("--host <address>", "the address to bind for --http (default: 127.0.0.1)")
    .action(async (flags: Flags) => {
      const { queue: url, lease: leaseMs, http: port, host, footprints } = flags;
      if (leaseMs < 1000) throw new InputError("--lease must be at least 1s.");
      if (host !== undefined && port === undefined) throw new InputError("--host applies only with --http PORT.");
      const probes = port === undefined ? undefined : { host: host || "127.0.0.1", port };
      await runWorker(loadSettings(flags), { url, leaseMs, footprints, probes }, stopSignal());
      // BullMQ keeps retrying a Redis that has gone, which would keep the process alive.
      setTimeout(() => process.exit(), 1000).unref();
    });
}
