import { Refusal } from "@/contract/reasons";
import { type Logo, readLogo } from "@/core/organisation/read";
import { type Core, perNode } from "@/platform/core";
import type { HttpContext } from "@/server/http-context";
import { readOrganisationForPage } from "./for-pages";

const cacheOf = perNode((): { logo?: Logo } => ({}));

/** The current logo. Its bytes are read again only when its hash has changed. */
export async function findCurrentLogo(core: Core): Promise<Logo | undefined> {
  const { logoUrl } = await readOrganisationForPage(core);
  if (!logoUrl) return undefined;
  const cache = cacheOf(core);
  if (!cache.logo || !logoUrl.endsWith(cache.logo.hash)) cache.logo = await readLogo(core);
  return cache.logo;
}

/** Open to anyone, since the sign-in page shows the logo. */
export async function serveLogo({ core, url, response }: HttpContext): Promise<void> {
  const logo = await findCurrentLogo(core);
  if (!logo) throw new Refusal("not_found");
  const isVersioned = url.searchParams.get("v") === logo.hash;
  response.writeHead(200, {
    "content-type": logo.type,
    "content-length": logo.bytes.length,
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
    "cache-control": isVersioned ? "public, max-age=31536000, immutable" : "no-store",
  });
  response.end(logo.bytes);
}
