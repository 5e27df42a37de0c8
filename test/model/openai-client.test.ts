import OpenAI from "openai";
import { afterEach, expect, test, vi } from "vitest";
import { clientAt } from "../../src/model/openai/client.js";
import { loopback, type Received } from "../support/loopback.js";

const BODY = { model: "m", messages: [{ role: "user", content: "né 日本" }] };
const { signal } = new AbortController();
afterEach(() => vi.unstubAllEnvs());

async function received(send: (origin: string) => Promise<unknown>) {
  const seen: Received[] = [];
  const server = await loopback((request) => ({ status: 200, body: { count: seen.push(request) } }));
  await send(server.origin);
  await server.close();
  return seen[0];
}

test("a request says what the openai package's would, from the same variables", async () => {
  vi.stubEnv("OPENAI_ORG_ID", "org-1");
  vi.stubEnv("OPENAI_PROJECT_ID", " proj-2 ");
  vi.stubEnv("OPENAI_CUSTOM_HEADERS", "X-Team: a:b\r\nnonsense\napi-key:secret");
  const theirs = await received((origin) =>
    new OpenAI({ baseURL: `${origin}/v1`, apiKey: "sk-1" }).chat.completions.create(BODY),
  );
  const ours = await received((origin) => clientAt(`${origin}/v1`, "sk-1").request("/chat/completions", signal, BODY));
  const aboutTheClient = /^(?:host|user-agent|x-stainless-.*|accept-(?:encoding|language)|sec-fetch-mode)$/;
  const gist = ({ headers, ...rest }: Received) => ({
    ...rest,
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !aboutTheClient.test(name))),
  });
  expect(gist(ours)).toEqual(gist(theirs));
  expect(ours.headers).toMatchObject({ "openai-project": "proj-2", "x-team": "a:b", authorization: "Bearer sk-1" });
});

test("with no key it sends none, and an address keeps its query", async () => {
  const { path, headers } = await received((origin) =>
    clientAt(`${origin}/v1?api-version=1`, undefined).request("/models", signal),
  );
  expect([path, headers.authorization]).toEqual(["/v1/models?api-version=1", undefined]);
});
