import { existsSync, statSync } from "node:fs";
import { InputError } from "../../base/errors.js";
import type { Probe } from "../../episode/probe/record.js";

export const GOALS = ["tokens", "success"] as const;
export type Goal = (typeof GOALS)[number];

export const DEFAULT_MARGIN = 0.02;
export const DEFAULT_MAX_PROBES = 15;

export interface OptimizeOptions {
  output: string;
  goal?: Goal;
  /** The loss on the sealed tasks that fewer tokens are worth, as a share. */
  margin?: number;
  pin?: string[];
  keepSchemas?: boolean;
  writer?: string;
  writerBaseUrl?: string;
  allowRenames?: boolean;
  maxTokens?: number;
  /** In milliseconds. */
  maxTime?: number;
  maxProbes?: number;
  maxEvaluatedTokens?: number;
  /** Also writes a design that fails the sealed test, beside `output`. */
  writeRejected?: boolean;
  /** The folder of the server's source. */
  patch?: string;
}

export interface OptimizeHooks {
  warn(text: string): void;
  /** A step that begins, or a decision. */
  say?(text: string): void;
  progress?(done: number, total: number, probe?: Pick<Probe, "cost">): void;
}

export function checkOptions(options: OptimizeOptions): void {
  const { goal = "tokens", margin = DEFAULT_MARGIN, patch } = options;
  const needs: [Goal, string, unknown][] = [
    ["success", "--writer", options.writer],
    ["success", "--writer-base-url", options.writerBaseUrl],
    ["success", "--allow-renames", options.allowRenames],
    ["success", "--max-tokens", options.maxTokens],
    ["tokens", "--margin", options.margin],
    ["tokens", "--keep-schemas", options.keepSchemas],
  ];
  const stray = needs.find(([needed, , value]) => value !== undefined && needed !== goal);
  if (stray) throw new InputError(`${stray[1]} goes with --goal ${stray[0]}.`);
  if (!(margin >= 0 && margin < 1)) throw new InputError("--margin must be a share from 0 to below 1, such as 0.02.");
  if (options.writer?.toLowerCase() === "reference")
    throw new InputError("reference is a script, and cannot write. Name a model in --writer.");
  if (options.writerBaseUrl !== undefined && !/^https?:\/\/./.test(options.writerBaseUrl)) {
    throw new InputError("--writer-base-url must be an address such as http://127.0.0.1:8080/v1.");
  }
  if (patch !== undefined && !(existsSync(patch) && statSync(patch).isDirectory())) {
    throw new InputError(`--patch: there is no folder ${patch}. Name the one that holds the server's source.`);
  }
}

export function refuseServerOptions(options: OptimizeOptions, simulated: string): void {
  const { pin, keepSchemas, writer, writerBaseUrl, patch } = options;
  const flags = { pin, "keep-schemas": keepSchemas, writer, "writer-base-url": writerBaseUrl, patch };
  const [stray] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (stray)
    throw new InputError(`--${stray} is for a real server's tools, and "${simulated}" is simulated. Remove it.`);
}
