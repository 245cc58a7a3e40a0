import { type Client, type KoaContextWithOIDC, Provider } from "oidc-provider";
import { OIDC_PATHS } from "@/contract/oidc-protocol";
import { readSigningKeys, type SigningKey, toPrivateJwk } from "@/core/oidc/signing-keys";
import { tradeOidcToken } from "@/core/oidc/tokens";
import { type Core, perNode } from "@/platform/core";
import { secretsEqual, sha256 } from "@/platform/crypto";
import type { HttpContext } from "@/server/http-context";
import { currentCall, type ProviderCall, runCall } from "./call";
import { createConfiguration, UNUSED_COOKIE_PREFIX } from "./configuration";

type Handler = ReturnType<Provider["callback"]>;

/** The library's client validation, which its types leave out. */
type WithSchema = { Schema: { prototype: { redirectUris(): void } } };

const ANSWER_HEADERS = ["location", "content-type", "content-length"];

function noteFailure(error: unknown): void {
  currentCall().failure = error;
}

function removeUnusedCookies({ response }: HttpContext): void {
  const lines = [response.getHeader("set-cookie") ?? []].flat().map(String);
  response.setHeader(
    "set-cookie",
    lines.filter((line) => !line.startsWith(UNUSED_COOKIE_PREFIX)),
  );
}

/** Stores the tokens in the answer, or replaces it if another request has won. */
async function storeAnswer(ctx: KoaContextWithOIDC): Promise<void> {
  const { http, traded, issued } = currentCall();
  if (!traded || ctx.status !== 200) return;
  if (await tradeOidcToken(http.core, traded, issued, http.client)) return;
  ctx.status = 400;
  ctx.body = { error: "invalid_grant", error_description: "grant request is invalid" };
}

/** Runs after the library has made its answer, and before that is sent. */
async function finishCall(ctx: KoaContextWithOIDC, next: () => Promise<void>): Promise<void> {
  const call = currentCall();
  await next()
    .then(() => storeAnswer(ctx))
    .catch(noteFailure);
  removeUnusedCookies(call.http);
  if (!call.failure) return;
  ctx.respond = false;
  for (const name of ANSWER_HEADERS) ctx.remove(name);
}

function createHandler(core: Core, keys: SigningKey[]): Handler {
  const jwks = keys.map((key) => toPrivateJwk(core, key));
  const provider = new Provider(core.config.appUrl, createConfiguration(jwks));
  // What the library holds as the secret is its hash.
  provider.Client.prototype.compareClientSecret = function (this: Client, secret: string) {
    return secretsEqual(sha256(secret), this.clientSecret ?? "");
  };
  // They were checked when they were saved. The library would not let one public client have both
  // an installed app's and a web page's.
  (provider.Client as unknown as WithSchema).Schema.prototype.redirectUris = () => undefined;
  provider.on("server_error", (_, error) => noteFailure(error));
  provider.silent = true;
  provider.use(finishCall);
  return provider.callback();
}

const latestOf = perNode((): { kids?: string; handler?: Handler } => ({}));

/** The library takes its keys once, so it is made anew whenever they have changed. */
async function findHandler({ core, url }: HttpContext): Promise<Handler> {
  const latest = latestOf(core);
  const usesKeys = url.pathname === OIDC_PATHS.token || url.searchParams.has("id_token_hint");
  if (latest.handler && !usesKeys) return latest.handler;
  const { current, published } = await readSigningKeys(core);
  const keys = [current, ...published.filter((key) => key !== current)];
  const kids = keys.map(({ kid }) => kid).join();
  if (!latest.handler || latest.kids !== kids) {
    latest.handler = createHandler(core, keys);
    latest.kids = kids;
  }
  return latest.handler;
}

/** Has `oidc-provider` answer. Any error that is not the protocol's own is thrown, with nothing sent. */
export async function serveWithProvider(http: HttpContext): Promise<void> {
  const { request, response, url } = http;
  const handler = await findHandler(http);
  // The library must read exactly the URL that Portero has read.
  request.url = url.pathname + url.search;
  request.headers.host = url.host;
  const call: ProviderCall = { http, issued: [] };
  await runCall(call, () => handler(request, response));
  if (call.failure) throw call.failure;
}
