// The least that any harness must do: 1,000 requests through the `openai` package, four at a time.
import { readFileSync } from "node:fs";
import OpenAI from "openai";

const [baseURL, sample] = process.argv.slice(2);
const client = new OpenAI({ baseURL, apiKey: "none" });
const request = JSON.parse(readFileSync(sample, "utf8"));

await Promise.all(
  Array.from({ length: 4 }, async () => {
    for (let sent = 0; sent < 250; sent++) await client.chat.completions.create(request);
  }),
);
