import * as openid from "openid-client";

type Setting = "ISSUER" | "CLIENT_ID" | "CLIENT_SECRET" | "BASE_URL" | "COOKIE_SECRET";

export function readSetting(name: Setting): string {
  const value = process.env[name];
  if (!value) throw new Error(`Set ${name} in .env.`);
  return value;
}

/** A URL of this app. A request's own URL may name another host behind a proxy. */
export function toOwnUrl(path: string): URL {
  return new URL(path, readSetting("BASE_URL"));
}

let configuration: openid.Configuration | undefined;

export async function discoverPortero(): Promise<openid.Configuration> {
  const issuer = new URL(readSetting("ISSUER"));
  configuration ??= await openid.discovery(
    issuer,
    readSetting("CLIENT_ID"),
    readSetting("CLIENT_SECRET"),
    undefined,
    { execute: issuer.protocol === "http:" ? [openid.allowInsecureRequests] : [] },
  );
  return configuration;
}
