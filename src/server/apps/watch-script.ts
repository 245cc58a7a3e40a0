import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { bundleDir } from "@/platform/package-root";
import { type HttpContext, readHeader } from "@/server/http-context";

/** Its URL has no version, so this is how long a page can run the script of the release before. */
const MAX_AGE_SECONDS = 600;

let script: { plain: Buffer; gzipped: Buffer } | undefined;

/** Serves the bundle of `ui/watch-script`. It needs neither a session nor the database. */
export async function serveWatchScript(http: HttpContext): Promise<void> {
  if (!script) {
    const plain = await readFile(join(bundleDir, "watch-script.js"));
    script = { plain, gzipped: gzipSync(plain, { level: 9 }) };
  }
  // Matches `br, gzip`, and not `gzip;q=0`.
  const gzip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(
    readHeader(http, "accept-encoding") ?? "",
  );
  const body = gzip ? script.gzipped : script.plain;
  http.response.writeHead(200, {
    "content-type": "text/javascript; charset=utf-8",
    "content-length": body.length,
    "cache-control": `public, max-age=${MAX_AGE_SECONDS}`,
    vary: "accept-encoding",
    ...(gzip && { "content-encoding": "gzip" }),
  });
  http.response.end(body);
}
