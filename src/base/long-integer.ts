import { randomUUID } from "node:crypto";

/**
 * A JSON integer that a `number` would round, such as a 64-bit id. `parseExactJson` reads one, and any
 * `JSON.stringify` writes it digit for digit, so it passes unharmed through libraries that know nothing of it.
 */
export class LongInteger {
  constructor(readonly digits: string) {
    rawJson ??= (JSON as { rawJSON?: RawJson }).rawJSON ?? polyfillRawJson();
  }

  toString(): string {
    return this.digits;
  }

  toJSON(): unknown {
    return rawJson?.(this.digits);
  }
}

type RawJson = (text: string) => unknown;
let rawJson: RawJson | undefined;

/**
 * Node 20 has `JSON.rawJSON` only behind a flag, and there it corrupts any output with non-Latin text in it.
 * So from the first long integer on, `JSON.stringify` is wrapped to unquote strings that bear a private mark.
 */
function polyfillRawJson(): RawJson {
  const mark = randomUUID();
  const marked = new RegExp(`"${mark}(-?\\d+)"`, "g");
  const { stringify } = JSON;
  JSON.stringify = ((...given: Parameters<typeof stringify>) =>
    stringify(...given)?.replace(marked, "$1")) as typeof stringify;
  return (text) => mark + text;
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
