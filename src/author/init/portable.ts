import { existsSync } from "node:fs";
import { dirname, isAbsolute, relative, sep } from "node:path";
import { VARIABLE } from "../../tools/live/address.js";
import type { ServerFields } from "../../tools/live/format.js";
import { isTrivial, looksSecret, type NamedValue, secretsIn, secretsInUrl } from "../../tools/live/secrets.js";
import { type GivenServer, variableName } from "./client-config.js";

/** A server entry that is safe to commit, and that works in another checkout. */
export interface PortableServer {
  fields: ServerFields;
  /** The values that were taken out, by the variable that stands for each. */
  withheld: Record<string, string>;
  /** Every variable that it needs and has no default for. */
  variables: string[];
  /** Paths that another machine may lack. */
  localPaths: string[];
}

/** `folder` is where the tool set will be, and `root` is the top of the repository. */
export function makePortable(server: GivenServer, folder: string, root: string): PortableServer {
  const { given, withheld } = withoutSecretDefaults(server);
  const withhold = (wanted: string, value: string): string => {
    if (variablesIn(value).length > 0) return value;
    let name = variableName(wanted);
    while ((withheld[name] ?? value) !== value) name += "_2";
    withheld[name] = value;
    return `\${${name}}`;
  };
  const cutOut = (text: string, { name, value }: NamedValue): string => {
    const [, scheme = "", credential = value] = /^((?:bearer|basic|token) +)(\S+)$/i.exec(value) ?? [];
    // By its surroundings first, since the same letters may stand elsewhere in the text.
    const around = [...(name === "password" ? [`:${value}@`] : []), `${name}=${value}`, `"${value}"`, value];
    const found = around.find((form) => text.includes(form));
    if (found === undefined) return text;
    const at = text.lastIndexOf(found) + found.lastIndexOf(value);
    const variable = /^[A-Z][A-Z\d]*_[A-Z\d_]+$/.test(name) ? name : `${given.name}_${scheme ? "token" : name}`;
    return text.slice(0, at) + scheme + withhold(variable, credential) + text.slice(at + value.length);
  };
  const mapValues = (
    values: Record<string, string>,
    hide: (one: NamedValue) => string,
  ): Record<string, string> | undefined => {
    const entries = Object.entries(values).map(([name, value]) => [
      name,
      isTrivial({ name, value }) ? value : hide({ name, value }),
    ]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };

  const localPaths: string[] = [];
  const fromCwd = (text: string): string => {
    const [, flag = "", path = text] = /^(--?[\w-]+=)(.*)$/s.exec(text) ?? [];
    if (!isAbsolute(path)) return text;
    if (isInside(root, path) && isAbsolute(given.cwd))
      return flag + pathFrom(given.cwd, path).replace(/^(?!\.\.?(\/|$))/, "./");
    localPaths.push(path);
    return text;
  };
  const hideVariable = ({ name, value }: NamedValue): string => {
    if (variablesIn(value).length > 0) return secretsInUrl(value).reduce(cutOut, value);
    if (looksSecret(name) || !isPlace(value)) return withhold(name, value);
    // Left absolute: a server may take a relative one from somewhere other than its working folder.
    if (isAbsolute(value)) localPaths.push(value);
    return value;
  };
  const args = given.args.map((arg, index) => {
    const secrets = secretsIn(arg, given.args[index - 1]);
    return secrets.length > 0 ? secrets.reduce(cutOut, arg) : fromCwd(arg);
  });
  const cwd = isAbsolute(given.cwd) && isInside(root, given.cwd) ? pathFrom(folder, given.cwd) : fromCwd(given.cwd);

  const fields: ServerFields =
    given.url === undefined
      ? {
          command: fromCwd(given.command ?? ""),
          args: args.length > 0 ? args : undefined,
          cwd: cwd === "." ? undefined : cwd,
          env: mapValues(given.env, hideVariable),
        }
      : {
          url: secretsInUrl(given.url).reduce(cutOut, given.url),
          headers: mapValues(given.headers, (one) => cutOut(one.value, one)),
        };
  const needed = variablesIn(JSON.stringify(fields)).flatMap(({ name, hasDefault }) => (hasDefault ? [] : [name]));
  return { fields, withheld, variables: [...new Set(needed)], localPaths };
}

/** `${KEY:-sk-123}` holds a credential as much as the bare value does. */
function withoutSecretDefaults(server: GivenServer): { given: GivenServer; withheld: Record<string, string> } {
  const withheld: Record<string, string> = {};
  const strip = (text: string, inSecretPlace: boolean): string =>
    text.replace(VARIABLE, (whole, name: string | undefined, value: string | undefined) => {
      if (name === undefined || value === undefined) return whole;
      const named = (inSecretPlace || looksSecret(name)) && !isTrivial({ name, value });
      if (!named && secretsInUrl(value).length === 0) return whole;
      withheld[name] = process.env[name] || value;
      return `\${${name}}`;
    });
  const stripValues = (values: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(values).map(([key, text]) => [key, strip(text, looksSecret(key))]));
  const given = {
    ...server,
    args: server.args.map((arg, index) => strip(arg, secretsIn(arg, server.args[index - 1]).length > 0)),
    env: stripValues(server.env),
    headers: stripValues(server.headers),
    url: server.url && strip(server.url, secretsInUrl(server.url).length > 0),
  };
  return { given, withheld };
}

/** A path in a folder that exists, or a bare host. Neither is a credential, and the server needs it to start. */
function isPlace(value: string): boolean {
  if (/^https?:\/\/[\w.-]+(:\d+)?\/?$/.test(value)) return true;
  if (/^\.\.?\/[\w./-]*$/.test(value)) return true;
  return isAbsolute(value) && (existsSync(value) || (dirname(value).length > 1 && existsSync(dirname(value))));
}

function variablesIn(text: string): { name: string; hasDefault: boolean }[] {
  return [...text.matchAll(VARIABLE)].flatMap(([, name, fallback]) =>
    name ? [{ name, hasDefault: fallback !== undefined }] : [],
  );
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** With forward slashes, which every system reads. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).split(sep).join("/") || ".";
}
