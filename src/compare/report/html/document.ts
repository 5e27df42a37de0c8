import { createHash } from "node:crypto";
import { forXml } from "../../../base/escape.js";
import { STYLE } from "./style.js";

interface Page {
  title: string;
  /** HTML. */
  body: string;
  /** Besides the style that every report has. */
  style?: string;
  script?: string;
}

/** One file, whose policy lets it load nothing and run no script but its own. */
export function htmlDocument({ title, body, style = "", script }: Page): string {
  const allowed = script && `; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${allowed ?? ""}">
<title>${forXml(title)}</title>
<style>${STYLE}${style}</style>
</head>
<body>
${body}
${script ? `<script>${script}</script>\n` : ""}</body>
</html>
`;
}
