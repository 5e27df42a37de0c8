import { sha256 } from "../base/hash.js";

const LEGAL = /^[a-zA-Z0-9_-]{1,64}$/;

/** A name that model APIs accept. It need not be unique. */
export function legalName(name: string): string {
  return LEGAL.test(name) ? name : name.replace(/[^a-zA-Z0-9_-]/g, "_").slice(0, 64) || "_";
}

/**
 * MCP allows names that model APIs refuse. Maps each of those to a legal name that no other tool has.
 * The result does not depend on the tools' order, and a legal name is never changed.
 */
export function renamedTools(names: string[]): Map<string, string> {
  const plain = names.map(legalName);
  const taken = new Set(plain);
  const renamed = new Map<string, string>();
  for (const name of names.filter((name) => !LEGAL.test(name)).sort()) {
    let legal = legalName(name);
    if (plain.indexOf(legal) !== plain.lastIndexOf(legal)) {
      for (let salt = 0; taken.has(legal); salt++) {
        legal = `${legalName(name).slice(0, 57)}_${sha256(`${salt}${name}`).slice(0, 6)}`;
      }
      taken.add(legal);
    }
    renamed.set(name, legal);
  }
  return renamed;
}
