const HEADER = `headers: { Authorization: "Bearer \${TOKEN}" }`;

/** What to do about a 401 or 403, from its `WWW-Authenticate` header. It quotes nothing that could hold a secret. */
export function refusalAdvice(challenge: string | null, headers: Record<string, string>): string | undefined {
  const asks = (pattern: RegExp): boolean => pattern.test(challenge ?? "");
  if (Object.keys(headers).some((name) => name.toLowerCase() === "authorization")) {
    if (asks(/insufficient_scope/)) return 'The token in "Authorization" lacks a scope that the server needs.';
    return asks(/\bBearer\b/i)
      ? 'The server did not accept the token in "Authorization". It may have expired, or be meant for another server.'
      : undefined;
  }
  if (asks(/resource_metadata|oauth/i)) {
    return (
      "The server asks for an OAuth sign-in, which tooltrial does not do. " +
      `Get an access token from its provider and add ${HEADER}, ` +
      'or make "command" a bridge that signs in, such as mcp-remote.'
    );
  }
  if (asks(/\bBearer\b/i)) return `The server asks for an API key or an OAuth access token. Add ${HEADER}.`;
  return asks(/\bBasic\b/i)
    ? 'The server asks for a user name and password, as "Authorization: Basic BASE64".'
    : undefined;
}
