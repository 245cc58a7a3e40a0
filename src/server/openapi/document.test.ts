import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { z } from "zod";
import { ROUTES } from "@/server/routes";
import { addGuardedApp } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp();
const readDocument = async () => (await portero.browser().fetch("/openapi.json")).json();

test("the document is valid OpenAPI 3.1, and each of its paths is a route", async () => {
  const document = await readDocument();
  const validator = new Validator();
  expect(await validator.validate(document)).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
  expect(Object.keys(ROUTES)).toEqual(expect.arrayContaining(Object.keys(document.paths)));
  const { required } = document.components.schemas.TokenRequest;
  expect(required).toEqual(["email", "password", "device_id"]);
});

test("real answers match what the document says of them", async () => {
  const { paths, components } = await readDocument();
  const seen = new Set();
  async function check(request, status) {
    const response = await request;
    const { pathname } = new URL(response.url);
    seen.add(pathname);
    expect(response.status, pathname).toBe(status);
    const { $ref } = Object.values(paths[pathname])[0].responses[status].content["application/json"]
      .schema;
    const body = await response.json();
    const schema = components.schemas[$ref.split("/").at(-1)];
    expect(z.fromJSONSchema(schema).parse(body)).toEqual(body);
    return body;
  }

  const { email, password } = await portero.addUser();
  const anonymous = portero.browser();
  const create = (body) => anonymous.post("/token/create", { email, device_id: "a", ...body });
  const { token } = (await check(create({ password }), 200)).data;
  await check(create({}), 400);
  await check(create({ password: "wrong" }), 401);

  const app = await addGuardedApp(portero, { acceptsTokens: true });
  const introspect = (form) => {
    const body = new URLSearchParams({ client_id: app.id, client_secret: app.secret, ...form });
    return anonymous.fetch("/oauth/introspect", { method: "POST", body });
  };
  await check(introspect({ token }), 200);
  await check(introspect({ token: "unknown" }), 200);
  await check(introspect({}), 400);
  await check(introspect({ client_secret: "wrong" }), 401);

  const device = portero.browser({ token });
  await check(device.fetch("/auth/verify"), 200);
  await check(device.fetch("/auth/verify?role=admin"), 403);
  await check(device.post("/token/revoke"), 200);
  await check(device.post("/token/revoke"), 401);
  await check(anonymous.fetch("/healthz"), 200);
  await check(anonymous.fetch("/readyz"), 200);
  expect([...seen].sort()).toEqual(Object.keys(paths).sort());
});
