import { readFileSync } from "node:fs";
import { posix, relative, resolve } from "node:path";
import { rolldown } from "rolldown";

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** zod is installed for the library's types alone. It starts sooner from the bundle. */
const OUTSIDE = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== "zod");
/** Each of these is one chunk, with what it imports and no earlier one does. Node is slow to load many small files. */
const STAGES = { start: "cli/program.js", run: "run/run.js", report: "compare/report/render.js" };
const TO_ROOT = "__PATH_TO_ROOT__";

/** The command line and the library, with the packages that they use. Lazy imports stay lazy, as shared chunks. */
export async function bundleCode(folder) {
  const bundle = await rolldown({
    input: { "cli/main": `${folder}/cli/main.js`, index: `${folder}/index.js` },
    platform: "node",
    external: OUTSIDE,
    // jsonc-parser's `main` hides its imports from a bundler.
    resolve: { mainFields: ["module", "main"] },
    plugins: [asIfUnbundled(resolve(folder)), withoutSdkValidator()],
    checks: { pluginTimings: false },
    onLog(level, log, report) {
      report(level === "warn" ? "error" : level, log);
    },
  });
  const { output } = await bundle.generate({
    chunkFileNames: "chunks/[name]-[hash].js",
    codeSplitting: { groups: groupsIn(folder) },
    comments: false,
  });
  await bundle.close();
  return {
    files: new Map(output.map(({ fileName, code }) => [fileName, code])),
    sources: output.flatMap(({ moduleIds }) => moduleIds),
  };
}

function groupsIn(folder) {
  return Object.entries(STAGES).map(([name, file], index, all) => ({
    name,
    test: (id) => id === resolve(folder, file),
    priority: all.length - index,
  }));
}

/** Our modules find files from the address that each would have alone, and what they `require` late is bundled too. */
function asIfUnbundled(root) {
  return {
    name: "as-if-unbundled",
    transform: {
      filter: { code: "import.meta.url" },
      handler(code, file) {
        const path = relative(root, file).replaceAll("\\", "/");
        if (path.startsWith("..")) return;
        if (/createRequire\(import\.meta\.url\)(?!\(")/.test(code)) {
          this.error(
            `${path} must write createRequire(import.meta.url)("NAME"), or the bundle would lack the package.`,
          );
        }
        return code
          .replaceAll("createRequire(import.meta.url)", "require")
          .replaceAll("import.meta.url", `new URL("${TO_ROOT}/${path}", import.meta.url).href`);
      },
    },
    renderChunk: {
      filter: { code: TO_ROOT },
      handler: (code, { fileName }) => code.replaceAll(TO_ROOT, posix.relative(posix.dirname(fileName), ".") || "."),
    },
  };
}

/**
 * The MCP client and server each start a copy of Ajv, for `callTool` and `elicitInput`. We use neither: we send plain
 * requests, and check schemas ourselves.
 */
function withoutSdkValidator() {
  const absent = `class AjvJsonSchemaValidator {
    getValidator() { throw new Error("The MCP SDK's schema validator is not in tooltrial's bundle."); }
  }`;
  return {
    name: "without-sdk-validator",
    transform: {
      filter: { id: /@modelcontextprotocol.+shimsNode/ },
      handler: (code) => code.replace(/^import \{ \w+ as AjvJsonSchemaValidator \} from .*$/m, absent),
    },
  };
}
