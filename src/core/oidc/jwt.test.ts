import { createPublicKey } from "node:crypto";
import { jwtVerify } from "jose";
import { expect, test } from "vitest";
import { oidcSigningKeys } from "@/platform/db/schema/oidc";
import { useTestApp } from "@/testing/test-app";
import { signJwt } from "./jwt";
import { readSigningKeys, toPrivateJwk } from "./signing-keys";

const portero = useTestApp();

test("the first signature makes one key, which is stored encrypted", async () => {
  const { core } = portero;
  const sign = () => signJwt(core, { aud: "app" }, { type: "logout+jwt", lifetimeSeconds: 120 });
  const [jwt] = await Promise.all([sign(), sign()]);

  const jwk = toPrivateJwk(core, (await readSigningKeys(core)).current);
  const { payload } = await jwtVerify(jwt, createPublicKey({ key: jwk, format: "jwk" }), {
    issuer: core.config.appUrl,
    audience: "app",
    typ: "logout+jwt",
    currentDate: core.clock.now(),
  });
  expect(payload.exp).toBe(Number(payload.iat) + 120);
  const rows = await core.db.select().from(oidcSigningKeys);
  expect(rows).toHaveLength(1);
  expect(JSON.stringify(rows)).not.toContain(jwk.d);
});
