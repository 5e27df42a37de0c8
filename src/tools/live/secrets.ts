import { isRecord } from "../../base/input/conform.js";

/** A value that the user gave to a server, with the key or variable that names it. */
export interface NamedValue {
  name: string;
  value: string;
}

const REDACTED = "[redacted]";
const URL_PASSWORD = /:\/\/[^\s/:@]*:([^\s/@]+)@/;
const JSON_PAIR = /"([\w-]+)"\s*:\s*"((?:[^"\\]|\\.)+)"/g;

export function looksSecret(name: string): boolean {
  return /token|secret|passw|passphrase|pwd|credential|auth(?!or\b|or_)|cookie|key\b|key_|(^|[_-])(pat|pass|sig)$/i.test(
    name,
  );
}

/** The credentials in a command's argument: `--token X`, `--token=X`, `TOKEN=X`, `Authorization: X`, a URL or JSON. */
export function secretsIn(argument: string, previous = ""): NamedValue[] {
  const [, flag] = /^--?([\w-]+)$/.exec(previous) ?? [];
  const [, name, value] = /^-{0,2}([\w-]+)(?:=|: *(?!\/))(.+)$/s.exec(argument) ?? [];
  const candidates = [
    ...(flag === undefined || argument.startsWith("-") ? [] : [{ name: flag, value: argument }]),
    ...(name === undefined || value === undefined ? [] : [{ name, value }]),
  ];
  // `--key-file` and `--no-auth server.js` are followed by a path, not by the secret.
  const holdsSecret = (one: NamedValue): boolean =>
    looksSecret(one.name) && !/^no-|(file|path|dir|url|mode|type|tokens)$/i.test(one.name) && !isTrivial(one);
  const whole = candidates.find(holdsSecret);
  if (whole !== undefined) return [whole];
  const pairs = [...argument.matchAll(JSON_PAIR)].map(([, name = "", value = ""]) => ({ name, value }));
  return [...pairs.filter(holdsSecret), ...secretsInUrl(argument)];
}

export function secretsInUrl(url: string): NamedValue[] {
  const password = URL_PASSWORD.exec(url)?.[1];
  const query = [...url.matchAll(/[?&]([\w-]+)=([^&#\s"]+)/g)].map(([, name = "", value = ""]) => ({ name, value }));
  return [
    ...(password ? [{ name: "password", value: password }] : []),
    ...query.filter(({ name }) => looksSecret(name)),
  ];
}

/** Settings such as "1", "true" or "production" also occur in ordinary text, which replacing them would spoil. */
export function isTrivial({ name, value }: NamedValue): boolean {
  if (/^(true|false|none|null)$/i.test(value)) return true;
  if (looksSecret(name)) return value.length < 4;
  return value.length < 6 || /^([a-z]{1,11}|(application|text)\/[a-z+-]+)$/i.test(value);
}

/** A server may repeat only the credential inside a value: after "Bearer", in a URL, or one line of a key file. */
function partsOf({ name, value }: NamedValue): NamedValue[] {
  const credential = /^(?:bearer|basic|token)\s+(\S+)$/i.exec(value)?.[1];
  const password = URL_PASSWORD.exec(value)?.[1];
  return [
    { name, value: value.trim() },
    ...[credential, password].flatMap((part) => (part === undefined ? [] : [{ name: "secret", value: part }])),
    ...value.split(/\r?\n/).flatMap((line) => (line.trim().length < 16 ? [] : [{ name, value: line.trim() }])),
  ];
}

/** Replaces each value wherever it appears: as it is, in a JSON string, in a URL, or as base64. */
export function createRedactor(values: NamedValue[]): (text: string) => string {
  const forms = values
    .flatMap(partsOf)
    .filter((part) => !isTrivial(part))
    .flatMap(({ value }) => {
      const bytes = Buffer.from(value);
      const base64 = bytes.toString("base64").replace(/=+$/, "");
      return [value, JSON.stringify(value).slice(1, -1), encodeURIComponent(bytes.toString()), base64];
    });
  if (forms.length === 0) return (text) => text;
  const longestFirst = [...new Set([...forms, REDACTED])].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(longestFirst.map((form) => form.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|"), "g");
  return (text) => text.replace(pattern, REDACTED);
}

/** Redacts every string inside a JSON value, but for keys and the strings that give a schema its structure. */
export function redactJson<T>(value: T, redact: (text: string) => string): T {
  const structural = new Set(["name", "type", "required", "$ref", "$schema"]);
  const walk = (node: unknown, key: string): unknown => {
    if (typeof node === "string") return structural.has(key) ? node : redact(node);
    if (Array.isArray(node)) return node.map((item) => walk(item, key));
    if (!isRecord(node)) return node;
    return Object.fromEntries(Object.entries(node).map(([name, item]) => [name, walk(item, name)]));
  };
  return walk(value, "") as T;
}
