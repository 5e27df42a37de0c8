import { expect, test } from "vitest";
import { listening, open } from "../mcp/support.js";

const OAUTH = 'Bearer resource_metadata="http://127.0.0.1/.well-known/oauth-protected-resource"';
const token = { Authorization: "Bearer expired-token" };

test.each([
  [401, OAUTH, {}, /asks for an OAuth sign-in.*Authorization: "Bearer \$\{TOKEN\}"/],
  [401, `${OAUTH}, error="invalid_token"`, token, /did not accept the token.*expired/],
  [403, 'Bearer error="insufficient_scope", scope="files:read"', token, /lacks a scope/],
  [401, "Bearer", {}, /API key or an OAuth access token/],
  [401, 'Basic realm="mcp"', {}, /user name and password/],
])("HTTP %d with %s says what to do", async (status, challenge, headers, advice) => {
  const program = `const server = require("node:http").createServer((_, response) =>
    response.writeHead(${status}, { "www-authenticate": ${JSON.stringify(challenge)} }).end());
  server.listen(0, "127.0.0.1", () => console.log(String(server.address().port)));`;
  const url = `${await listening(["-e", program])}/mcp`;
  await expect(open({ server: { url, headers } })).rejects.toThrow(advice);
});
