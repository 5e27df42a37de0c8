import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { shellWord } from "../../base/shell.js";
import type { GivenServer } from "./client-config.js";
import { isInside, pathFrom } from "./portable.js";

export interface Step {
  id?: string;
  name?: string;
  if?: string;
  uses?: string;
  with?: Record<string, string | number | boolean>;
  env?: Record<string, string>;
  run?: string;
}

/** `here` is the project's folder, where the steps run, and `root` the top of the repository. */
interface Project {
  here: string;
  root: string;
  /** The server's command, without its folder. */
  program: string;
  /** The command's path from `here`, if it is a file of the repository. */
  path?: string;
  has(file: string): boolean;
}

interface Toolchain {
  programs: RegExp;
  files: string[];
  steps(project: Project): Step[];
}

// package.json comes last, as a project in any language may have one.
const TOOLCHAINS: Toolchain[] = [
  {
    programs: /^(uvx?|pipx|python[\d.]*|fastmcp)$/,
    files: ["pyproject.toml", "requirements.txt", "setup.py"],
    steps: python,
  },
  { programs: /^go$/, files: ["go.mod"], steps: go },
  { programs: /^cargo$/, files: ["Cargo.toml"], steps: rust },
  { programs: /^(node|npx|npm|pnpm|yarn|tsx|bunx?)$/, files: ["package.json"], steps: node },
];

/** The steps after which the server can start on a fresh runner. Undefined where only its author knows them. */
export function serverSteps({ command = "", url, cwd }: GivenServer, here: string, root: string): Step[] | undefined {
  if (url !== undefined) return /^\w+:\/\/(localhost|127\.|0\.0\.0\.0|\[::1\])/i.test(url) ? undefined : [];
  const file = resolve(here, cwd, command);
  const project: Project = {
    here,
    root,
    program: basename(command, ".exe"),
    path: basename(command) !== command && isInside(root, file) ? pathFrom(here, file) : undefined,
    has: (name) => existsSync(join(here, name)),
  };
  if (/^(docker|podman|deno|dotnet|java)$/.test(project.program)) return undefined;
  const toolchain =
    TOOLCHAINS.find(({ programs }) => programs.test(project.program)) ??
    TOOLCHAINS.find(({ files }) => files.some(project.has));
  return toolchain?.steps(project);
}

function node({ here, root, program, has }: Project): Step[] {
  const locks = (file: string): boolean => [here, root].some((folder) => existsSync(join(folder, file)));
  const usesBun = locks("bun.lock") || locks("bun.lockb");
  const setUp = usesBun || program.startsWith("bun") ? [{ uses: "oven-sh/setup-bun@v2" }] : [];
  if (!has("package.json")) return setUp;
  const managers: [applies: boolean, install: string, run: string][] = [
    [locks("pnpm-lock.yaml"), "corepack enable && pnpm install --frozen-lockfile", "pnpm"],
    [locks("yarn.lock"), "corepack enable && yarn install --frozen-lockfile", "yarn"],
    [usesBun, "bun install --frozen-lockfile", "bun"],
    [locks("package-lock.json") || locks("npm-shrinkwrap.json"), "npm ci", "npm"],
  ];
  const [, install = "npm install", manager = "npm"] = managers.find(([applies]) => applies) ?? [];
  const builds = /"build"\s*:/.test(readFileSync(join(here, "package.json"), "utf8"));
  const build = manager === "npm" ? "npm run build --if-present" : builds && `${manager} run build`;
  return [...setUp, { run: install }, ...(build ? [{ run: build }] : [])];
}

function python({ here, root, program, path, has }: Project): Step[] {
  const isPackage =
    has("setup.py") ||
    (has("pyproject.toml") && /^\[(project|tool\.poetry)\]/m.test(readFileSync(join(here, "pyproject.toml"), "utf8")));
  const locked = [here, root].some((folder) => existsSync(join(folder, "uv.lock")));
  const environment = /^(.+)\/bin\/[^/]+$/.exec(path ?? "")?.[1] ?? ".venv";
  const bin = shellWord(`${environment}/bin`);
  const onPath = `echo "$PWD"/${bin} >> "$GITHUB_PATH"`;
  if (locked || /^uvx?$/.test(program)) {
    const sync = `uv sync${locked ? " --locked" : ""}\n${onPath}\n`;
    return [{ uses: "astral-sh/setup-uv@v7" }, ...(isPackage && has("pyproject.toml") ? [{ run: sync }] : [])];
  }
  const wanted = [...(has("requirements.txt") ? ["-r requirements.txt"] : []), ...(isPackage ? ["-e ."] : [])];
  const version: Step["with"] = has(".python-version")
    ? { "python-version-file": pathFrom(root, join(here, ".python-version")) }
    : { "python-version": "3.13" };
  const install = wanted.length > 0 ? `${bin}/pip install ${wanted.join(" ")}\n` : "";
  return [
    { uses: "actions/setup-python@v6", with: version },
    { run: `python -m venv ${shellWord(environment)}\n${install}${onPath}\n` },
  ];
}

function go({ here, root, program, path, has }: Project): Step[] {
  const module = [here, root].map((folder) => join(folder, "go.mod")).find((file) => existsSync(file));
  const version: Step["with"] = module ? { "go-version-file": pathFrom(root, module) } : { "go-version": "stable" };
  const commands = has("cmd") ? readdirSync(join(here, "cmd")) : [];
  const command = commands.find((name) => name === program) ?? (has("main.go") ? undefined : commands[0]);
  // `go run` would otherwise compile within the time that the server has to start.
  const build = path
    ? `go build -o ${shellWord(path)} ${shellWord(command ? `./cmd/${command}` : ".")}`
    : `go ${program === "go" ? "build" : "install"} ./...`;
  return [{ uses: "actions/setup-go@v6", with: version }, ...(module ? [{ run: build }] : [])];
}

function rust({ path = "" }: Project): Step[] {
  return [{ run: `cargo build${path.includes("/release/") ? " --release" : ""}` }];
}
