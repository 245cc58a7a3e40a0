import { existsSync, readdirSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { Refusal } from "@/contract/reasons";

/** Answers a request for a file in public/. Undefined if the path is not one. */
export type PublicFileHandler = (
  request: IncomingMessage,
  response: ServerResponse,
  pathname: string,
) => Promise<void> | undefined;

/** Paths such as `/images/logo.png`. Hidden files and symbolic links are `withheld`. */
type Listing = { files: Set<string>; withheld: string[] };

/**
 * Serves the files in `dir`. A path must equal a listed file's exactly, so no spelling reaches
 * outside it. Next.js's router is not used, because it would render a page if the file were gone.
 */
export function createPublicFileHandler(dir: string, { dev }: { dev: boolean }): PublicFileHandler {
  const atStart = listFiles(dir);
  return (request, response, pathname) => {
    const { files, withheld } = dev ? listFiles(dir) : atStart;
    const path = decodePath(pathname);
    if (withheld.some((each) => path === each || path.startsWith(`${each}/`))) {
      throw new Refusal("not_found");
    }
    return files.has(path) ? sendFile(request, response, dir, path) : undefined;
  };
}

function listFiles(root: string): Listing {
  const listing: Listing = { files: new Set(), withheld: [] };
  function addFolder(folder: string): void {
    for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
      const path = `${folder}/${entry.name}`;
      const isHidden = entry.name.startsWith(".") && path !== "/.well-known";
      if (!isHidden && entry.isDirectory()) addFolder(path);
      else if (!isHidden && entry.isFile()) listing.files.add(path);
      else listing.withheld.push(path);
    }
  }
  if (existsSync(root)) addFolder("");
  return listing;
}

function decodePath(pathname: string): string {
  try {
    return decodeURIComponent(pathname);
  } catch {
    return pathname;
  }
}

async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  root: string,
  path: string,
): Promise<void> {
  // Next.js's own file sender, which knows content types, ETags and ranges.
  const { serveStatic } = await import("next/dist/server/serve-static.js");
  response.setHeader("cache-control", "public, max-age=0");
  try {
    await serveStatic(request, response, encodeURI(path), { root, dotfiles: "allow" });
  } catch (error) {
    const { statusCode } = error as { statusCode?: number };
    // A precondition or a range that does not hold. The sender has set the headers for it.
    if (statusCode === 412 || statusCode === 416) return void response.writeHead(statusCode).end();
    if (!response.headersSent) response.setHeader("cache-control", "no-store");
    throw statusCode === 404 ? new Refusal("not_found") : error;
  }
}
