import { readdirSync, readFileSync } from "node:fs";

const markdownIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `${folder}/${file.replaceAll("\\", "/")}`)
    .sort();

export const MANUAL = markdownIn("docs");

/** All that is written for people to read. */
export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...MANUAL,
  ...["bench", "examples", "results"].flatMap(markdownIn).filter((file) => /(README|LEADERBOARD)\.md$/.test(file)),
];

export const read = (page: string) => readFileSync(page, "utf8").replaceAll("\r\n", "\n");

export const BLOCK = /^```(\w*)\n(.*?)^```$/gms;

export type Step = { file: string; text: string } | { command: string; exitCode: number };

/**
 * What a reader of the page does, in order. A block that opens with `# NAME.yaml` is a file to save.
 * A command should succeed, unless its comment says `exits N`.
 */
export function stepsOf(page: string): Step[] {
  return [...read(page).matchAll(BLOCK)].flatMap(([, language, text]): Step[] => {
    const [, file] = /^# ([\w.-]+\.(?:yaml|csv))\n/.exec(text) ?? [];
    if (file !== undefined) return [{ file, text }];
    if (!["sh", "bash", "console"].includes(language)) return [];
    return [...text.replace(/\\\n\s*/g, "").matchAll(/^(?:\$ )?(tooltrial .*?)(\s+#.*)?$/gm)].map(
      ([, command, comment = ""]) => ({ command, exitCode: Number(/exits (\d)/.exec(comment)?.[1] ?? 0) }),
    );
  });
}
