// Lets `npm start` and `npm test` work in a fresh clone. Its output goes to stderr, which leaves stdout to results.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// Installing runs the build too.
const installed = modified("node_modules/.package-lock.json") >= modified("package-lock.json");
npm(installed ? "run --silent build" : "ci --include=dev --no-audit --no-fund");
