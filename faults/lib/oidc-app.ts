import { connectOidcClient, OIDC_CALLBACK } from "@/testing/oidc-client";
import { byCookie, type Node, type Population } from "./deployment";

/** Has the admin register an app for OpenID Connect, and connects a stock client to that node. */
export async function addOidcAppAt(node: Node, { admin }: Population, issuer = node.url) {
  const input = { name: "Moodle", oidc: { redirectUris: [OIDC_CALLBACK] } };
  const { app, secret } = await byCookie(node, admin).api.admin.apps.create.mutate(input);
  const credentials = { id: app.id, secret };
  return { ...credentials, ...(await connectOidcClient(issuer, node.url, credentials)) };
}
