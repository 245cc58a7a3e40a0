import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { tokenRequestSchema } from "@/contract/device-tokens";
import { detectAnomalies } from "@/core/alerts/detect";
import { sha256 } from "@/platform/crypto";
import { readWholeBackup } from "@/testing/backup-text";
import { useTestApp } from "@/testing/test-app";
import type { TestBrowser } from "@/testing/test-browser";
import { ROUTES } from "./routes";
import { PROCEDURES } from "./trpc/handler";

const app = useTestApp({ mail: true, env: { LOG_LEVEL: "debug" } });

const MARK = "tr0ub4dor";
/** Shaped like a passphrase, a token and an email address, since fields accept different text. */
const SHAPES = [`${MARK} horse N`, `${MARK}_N`, `${MARK}@N.staple`];
/** The parameters that routes and pages read from a URL or a form. */
const PARAMETERS = ["token", "code", "state", "error", "next", "client_id", "client_secret"];

const typed: string[] = [];

/** A new secret each time, so that no delay hides what a later call would store. */
function nextSecret(shape: string): string {
  typed.push(shape.replace("N", String(typed.length)));
  return typed.at(-1) as string;
}

type Schema = z.core.JSONSchema.JSONSchema;

/** An input of the schema's shape, whose text fields are filled in by their paths. */
function fill(schema: Schema, textAt: (path: string) => string, path = ""): unknown {
  const options = (schema.anyOf ?? schema.oneOf) as Schema[] | undefined;
  if (options) {
    const free = options.find((option) => option.type !== "null" && option.const === undefined);
    return fill(free ?? options[0], textAt, path);
  }
  if (schema.const !== undefined || schema.enum) return schema.const ?? schema.enum?.[0];
  if (schema.type === "array") return [fill(schema.items as Schema, textAt, path)];
  if (schema.type === "boolean") return false;
  if (schema.type === "number" || schema.type === "integer") return 1;
  if (!schema.properties) return textAt(path);
  const fields = Object.entries(schema.properties as Record<string, Schema>);
  return Object.fromEntries(
    fields.map(([name, field]) => [name, fill(field, textAt, `${path}.${name}`)]),
  );
}

/** For each text field and shape, an input with a secret there and plausible text elsewhere. */
async function* inputsOf(input: z.ZodType) {
  const schema = z.toJSONSchema(input, { io: "input", unrepresentable: "any" });
  const fields: string[] = [];
  fill(schema, (path) => String(fields.push(path)));
  for (const field of fields) {
    const { email } = await app.addUser();
    for (const shape of SHAPES) {
      yield fill(schema, (path) => {
        if (path === field) return nextSecret(shape);
        return path.endsWith("email") ? email : "text";
      });
    }
  }
}

async function callProcedure(
  { post, fetch }: Pick<TestBrowser, "post" | "fetch">,
  path: string,
  input: unknown,
) {
  const url = `/api/trpc/${path}`;
  const response = await (PROCEDURES.get(path)?._def.type === "mutation"
    ? post(url, input)
    : fetch(`${url}?input=${encodeURIComponent(JSON.stringify(input))}`));
  return response.text();
}

async function typeIntoPublicProcedures() {
  const reached = [];
  for (const [path, { _def }] of PROCEDURES) {
    const [input] = _def.inputs as z.ZodType[];
    if (!input || (await callProcedure(app.browser(), path, "?")).includes("not_signed_in"))
      continue;
    reached.push(path);
    for await (const filled of inputsOf(input)) await callProcedure(app.browser(), path, filled);
  }
  expect(reached).toEqual(expect.arrayContaining(["auth.login", "auth.forgotPassword"]));
}

async function typeIntoRoutes() {
  const { fetch, post } = app.browser();
  for await (const body of inputsOf(tokenRequestSchema)) await post("/token/create", body);
  for (const [path, methods] of Object.entries(ROUTES)) {
    for (const name of Object.keys(methods)) {
      const method = name === "ANY" ? "GET" : name;
      const secret = nextSecret(SHAPES[1]);
      const form = new URLSearchParams(PARAMETERS.map((parameter) => [parameter, secret]));
      for (const authorization of [`Bearer ${secret}`, `Basic ${btoa(`${secret}:${secret}`)}`]) {
        const body = method === "GET" ? undefined : form;
        await (await fetch(`${path}?${form}`, { method, body, headers: { authorization } })).text();
      }
      if (method === "GET") continue;
      // A JSON parser's error quotes the text that it could not read.
      const headers = { "content-type": "application/json" };
      await (await fetch(path, { method, headers, body: `{"password":${secret}}` })).text();
    }
  }
}

/** The fields that are read only after a first proof. */
async function typeIntoLaterSteps() {
  const owner = await app.signedIn();
  await app.enrolTotp(owner);
  const halfway = app.browser();
  await halfway.api.auth.login.mutate(owner.user);
  const secret = () => nextSecret(SHAPES[0]);
  const { password } = owner.user;
  const answers = [
    await callProcedure(halfway, "auth.secondFactor", { code: secret() }),
    await callProcedure(owner, "auth.reauthenticate", { password, code: secret() }),
    await callProcedure(owner, "auth.reauthenticate", { password: secret() }),
  ];
  expect(
    answers.filter((answer) => !/invalid_code|wrong_password|invalid_credentials/.test(answer)),
  ).toEqual([]);
  const changer = await app.signedIn();
  const newPassword = `${secret()} quietly juggles`;
  await changer.api.account.changePassword.mutate({ currentPassword: password, newPassword });
}

test("a secret typed into any public field is in neither the backup nor the logs", async () => {
  await typeIntoPublicProcedures();
  await typeIntoRoutes();
  await typeIntoLaterSteps();
  await detectAnomalies(app.core);
  expect(typed.length).toBeGreaterThan(100);

  const backup = await readWholeBackup(app.databaseUrl);
  expect(backup).toContain("password_from_network");
  const files = readdirSync(app.core.config.dataDir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"));
  const lines = [backup, ...app.logLines, ...files].join("\n").toLowerCase().split("\n");
  // A hash without a key could be guessed offline.
  const traces = [MARK, ...typed.map((secret) => sha256(secret))];
  expect(lines.filter((line) => traces.some((trace) => line.includes(trace)))).toEqual([]);
}, 120_000);
