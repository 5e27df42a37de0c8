import { setFlagsFromString } from "node:v8";

/** Only the command line may: the library runs in a process that is not ours. */
export function tuneEngine(): void {
  // V8 lets garbage grow to several times the live heap before it collects, which a long run pays for in memory.
  setFlagsFromString("--heap-growing-percent=50");
  // The work is spread over many functions, and inlining them takes the compiler longer than it saves.
  setFlagsFromString("--no-turbo-inlining");
  // Most functions are warm but never hot, and optimising them takes a core from the model. Later versions lack the flag.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=400000");
}
