import { createHash } from "node:crypto";
import { createServer, type IncomingHttpHeaders, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";

/** What goes wrong with one request for a file. `cutAfter` and `stallAfter` count the bytes sent first. */
export type Mishap = {
  status?: number;
  headers?: Record<string, string>;
  cutAfter?: number;
  stallAfter?: number;
  ignoreRange?: true;
  corrupt?: true;
};

const COMMIT = "0123abcd";

async function listen(listener: RequestListener) {
  const server = createServer(listener).unref();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => new Promise<void>((resolve) => server.close(() => resolve()).closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

/** A model hub with one repository. Like the real one, it redirects to another host for the bytes. */
export async function fakeHub(
  repo: string,
  files: Record<string, Buffer>,
  options: { mishaps?: Mishap[]; token?: string } = {},
) {
  const mishaps = [...(options.mishaps ?? [])];
  const requests: string[] = [];
  const transfers: IncomingHttpHeaders[] = [];
  const siblings = Object.entries(files).map(([rfilename, bytes]) => ({
    rfilename,
    lfs: { sha256: createHash("sha256").update(bytes).digest("hex"), size: bytes.length },
  }));

  const storage = await listen((request, response) => {
    transfers.push(request.headers);
    const { status, headers, cutAfter, stallAfter, ignoreRange, corrupt } = mishaps.shift() ?? {};
    if (status) return response.writeHead(status, headers).end();
    const whole = files[decodeURIComponent(String(request.url).slice(1))] as Buffer;
    const from = ignoreRange ? undefined : /^bytes=(\d+)-$/.exec(request.headers.range ?? "")?.[1];
    const bytes = corrupt ? Buffer.alloc(whole.length) : whole.subarray(Number(from ?? 0));
    response.writeHead(from === undefined ? 200 : 206, { "content-length": bytes.length });
    if (cutAfter === undefined && stallAfter === undefined) return response.end(bytes);
    response.write(bytes.subarray(0, cutAfter ?? stallAfter));
    if (cutAfter !== undefined) setTimeout(() => response.destroy(), 100);
  });
  const hub = await listen(({ url = "", headers }, response) => {
    requests.push(url);
    if (url.toLowerCase() === `/api/models/${repo}?blobs=true`.toLowerCase()) {
      return response.end(JSON.stringify({ sha: COMMIT, siblings: [{ rfilename: "README.md" }, ...siblings] }));
    }
    const [, file] = url.split(`/resolve/${COMMIT}/`);
    if (!file || (options.token && headers.authorization !== `Bearer ${options.token}`))
      return response.writeHead(401).end();
    response.writeHead(302, { location: `${storage.url}/${file}` }).end();
  });
  return {
    env: { HF_ENDPOINT: hub.url, HF_TOKEN: "", no_proxy: "*" },
    requests,
    transfers,
    close: async () => void (await Promise.all([hub.close(), storage.close()])),
  };
}
