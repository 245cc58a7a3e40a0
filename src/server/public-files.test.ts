import { once } from "node:events";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer, get, type OutgoingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { createTempDir } from "@/testing/temp-dir";
import { createPublicFileHandler } from "./public-files";

const NOT_A_FILE = "left to the page gate";
const FILES = ["/a.txt", "/img/año 100%.svg", "/a%20b#?.txt", "/.well-known/security.txt"];

/** Each file holds its own path. */
async function servePublicFolder({ dev = false } = {}) {
  const dir = join(createTempDir(), "public");
  for (const path of [...FILES, "/account", "/.env", "/.git/config", "/../secret.txt"]) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), path);
  }
  symlinkSync("..", join(dir, "link"));
  const handle = createPublicFileHandler(dir, { dev });
  const server = createServer(async (request, response) => {
    try {
      await (handle(request, response, request.url!) ?? response.end(NOT_A_FILE));
    } catch (error) {
      response.end((error as { reason: string }).reason);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  // Unlike fetch, this sends the path as it is written.
  async function ask(path: string, headers: OutgoingHttpHeaders = {}) {
    const [response] = await once(get({ host: "127.0.0.1", port, path, headers }), "response");
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  return { dir, ask };
}

test("a file is sent with its type, whatever its name, and in ranges", async () => {
  const { ask } = await servePublicFolder();
  for (const path of FILES) {
    expect((await ask(path.split("/").map(encodeURIComponent).join("/"))).body).toBe(path);
  }
  const { headers } = await ask("/a.txt");
  expect(headers["content-type"]).toMatch(/^text\/plain/);
  expect((await ask("/a.txt", { "if-none-match": headers.etag })).status).toBe(304);
  expect(await ask("/a.txt", { range: "bytes=1-3" })).toMatchObject({ status: 206, body: "a.t" });
  expect((await ask("/a.txt", { range: "bytes=99-" })).status).toBe(416);
  expect((await ask("/a.txt", { "if-match": '"other"' })).status).toBe(412);
});

test("no path reaches a folder, a hidden file, a link, or anything outside", async () => {
  const { ask } = await servePublicFolder();
  const outside = ["/../secret.txt", "/..%2fsecret.txt", "/%2e%2e/secret.txt", "/..%5csecret.txt"];
  for (const path of [...outside, "/", "/img", "/img/", "/a.txt/", "/a.txt%00", "/%"]) {
    expect((await ask(path)).body, path).toBe(NOT_A_FILE);
  }
  for (const path of ["/.env", "/%2eenv", "/.git/config", "/link/secret.txt"]) {
    expect((await ask(path)).body, path).toBe("not_found");
  }
});

test("a file with a private page's name never opens that page", async () => {
  const { ask, dir } = await servePublicFolder();
  expect((await ask("/account")).body).toBe("/account");
  rmSync(join(dir, "account"));
  expect((await ask("/account")).body).toBe("not_found");
});

test("in development, a new file is served without a restart", async () => {
  const { ask, dir } = await servePublicFolder({ dev: true });
  writeFileSync(join(dir, "new.txt"), "new");
  expect((await ask("/new.txt")).body).toBe("new");
});
