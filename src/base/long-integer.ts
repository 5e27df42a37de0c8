import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * A JSON integer that a `number` would round, such as a 64-bit id. `parseExactJson` reads one, and any
 * `JSON.stringify` writes it digit for digit, so it passes unharmed through libraries that know nothing of it.
 */
export class LongInteger {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): unknown {
    rawJson ??= loadRawJson();
    return rawJson(this.digits);
  }
}

type RawJson = (text: string) => unknown;
let rawJson: RawJson | undefined;

/** Node 20 keeps `JSON.rawJSON` behind a flag, which is on only while a new context is made to take it from. */
function loadRawJson(): RawJson {
  const builtIn = (JSON as { rawJSON?: RawJson }).rawJSON;
  if (builtIn !== undefined) return builtIn;
  setFlagsFromString("--harmony-json-parse-with-source");
  try {
    return runInNewContext("JSON.rawJSON") as RawJson;
  } finally {
    setFlagsFromString("--no-harmony-json-parse-with-source");
  }
}

export type JsonNumber = number | LongInteger;

export function isJsonNumber(value: unknown): value is JsonNumber {
  return typeof value === "number" || value instanceof LongInteger;
}

/** The value of a decimal number's text. `7300000000000000123.0` is a long integer too. */
export function numberFrom(text: string): JsonNumber {
  const number = Number(text);
  const whole = Math.abs(number) > Number.MAX_SAFE_INTEGER ? /^(?:\+|(-))?0*([1-9]\d*)(?:\.0*)?$/.exec(text) : null;
  return whole === null ? number : new LongInteger(`${whole[1] ?? ""}${whole[2]}`);
}

/** For `<` and `>`, which compare a bigint with a number exactly. */
export function magnitude(value: JsonNumber): number | bigint {
  return typeof value === "number" ? value : BigInt(value.digits);
}
