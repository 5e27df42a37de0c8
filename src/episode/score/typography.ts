const PLAIN_FORMS: [RegExp, string | ((found: string) => string)][] = [
  [/\p{Default_Ignorable_Code_Point}/gu, ""],
  // Ellipses, ligatures, and small and full-width forms. All of NFKC would also make 102 of 10².
  [/[\u2024-\u2026\ufb00-\ufb06\ufe50-\ufe6b\uff01-\uff5e\uffe0-\uffe6]/g, (found) => found.normalize("NFKC")],
  [/\p{Zs}/gu, " "],
  [/[\u2028\u2029]/g, "\n"],
  [/[\p{Pd}\u2212\u2043\u02d7\u2796]/gu, "-"],
  [/[\u2018-\u201b\u2032\u2039\u203a\u02bc]/g, "'"],
  [/[\u201c-\u201f\u2033\u00ab\u00bb]/g, '"'],
  [/[\u2044\u2215]/g, "/"],
  [/\u2236/g, ":"],
  [/\u2217/g, "*"],
  [/\u00b5/g, "\u03bc"],
];

/** Prose as a keyboard would have typed it. */
export function plainProse(text: string): string {
  const plain = PLAIN_FORMS.reduce(
    (rest, [variants, form]) => rest.replace(variants, (found) => (typeof form === "string" ? form : form(found))),
    text,
  );
  return plain.normalize();
}

/** The pattern for `plainProse` of a text; undefined where it asks for the very characters that would be replaced. */
export function plainPattern(source: string): string | undefined {
  if (/\\u/.test(source)) return undefined;
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const plain = source.normalize().replace(/\\?([^ -~])|\\./gu, (whole, character?: string) => {
    const form = character && plainProse(character);
    return form === character ? whole : (form ?? "").replace(/./gs, escaped);
  });
  try {
    new RegExp(plain);
    return plain.normalize();
  } catch {
    return undefined;
  }
}

/** Each number in prose, as digits with an optional sign and fraction. */
export function numbersIn(text: string): string[] {
  // A long dash is never a sign, and a space that does not break groups thousands.
  const marked = text.replace(/[\u2014\u2015]/g, " ").replace(/(?<=\d)[\u00a0\u2007\u2009\u202f](?=\d{3}(?!\d))/g, ",");
  const found = plainProse(marked).match(/(?<![\w.])-?\d+(,\d{3})*(\.\d+)?/g) ?? [];
  return found.map((number) => number.replaceAll(",", ""));
}
