import { z } from "zod";
import { tokenRequestSchema } from "@/contract/device-tokens";
import * as rest from "@/contract/rest";
import { readVersion } from "@/platform/package-root";
import { cookieName } from "@/server/cookies";
import type { HttpContext } from "@/server/http-context";
import { sendJson } from "@/server/respond";

const SCHEMAS = {
  Failure: rest.failureSchema,
  Health: rest.healthSchema,
  IntrospectRequest: rest.introspectRequestSchema,
  Introspection: rest.introspectionSchema,
  IssuedToken: rest.issuedTokenSchema,
  OAuthError: rest.oauthErrorSchema,
  RevokedToken: rest.revokedTokenSchema,
  TokenRequest: tokenRequestSchema,
  Verified: rest.verifiedSchema,
};
type SchemaName = keyof typeof SCHEMAS;

function toJsonSchema(schema: z.ZodType): object {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    // In input mode objects allow more fields, so a generated client survives one being added.
    io: "input",
    // Drop patterns such as `\p{L}`: most client generators do not support Unicode properties.
    override: ({ jsonSchema }) => jsonSchema.pattern?.includes("\\p{") && delete jsonSchema.pattern,
  });
  return converted;
}

function content(name: SchemaName, type = "application/json"): object {
  return { [type]: { schema: { $ref: `#/components/schemas/${name}` } } };
}

function jsonResponse(description: string, name: SchemaName, headers?: object): object {
  return { description, content: content(name), headers };
}

function textHeader(description: string): object {
  return { description, schema: { type: "string" } };
}

const RETRY = { "Retry-After": { description: "Seconds to wait.", schema: { type: "integer" } } };
const LOCATION = { Location: textHeader("Leads to sign-in and back. Only with `redirect`.") };
const OVER_LIMIT = jsonResponse("The token is over its rate limit.", "Failure", RETRY);
const UNAVAILABLE = jsonResponse("Try again later. Nobody has been signed out.", "Failure", RETRY);
const OTHER_FAILURE = jsonResponse("Any other failure.", "Failure");

const PATHS = {
  "/token/create": {
    post: {
      operationId: "createToken",
      summary: "Sign a device in",
      description: "The new token replaces any earlier one of this user and `device_id`.",
      security: [],
      requestBody: { required: true, content: content("TokenRequest") },
      responses: {
        200: jsonResponse("The device token.", "IssuedToken"),
        400: jsonResponse("A field is missing or malformed.", "Failure"),
        401: jsonResponse("The password or code is wrong, or a `code` is needed.", "Failure"),
        403: jsonResponse(
          "The account is disabled, or has a step to take in a browser.",
          "Failure",
        ),
        429: jsonResponse("Too many failed attempts.", "Failure", RETRY),
        503: UNAVAILABLE,
        default: OTHER_FAILURE,
      },
    },
  },
  "/token/revoke": {
    post: {
      operationId: "revokeToken",
      summary: "Sign a device out",
      security: [{ deviceToken: [] }],
      responses: {
        200: jsonResponse("The token has ended.", "RevokedToken"),
        401: jsonResponse("The token is unknown, expired or revoked.", "Failure"),
        403: jsonResponse("The user is disabled, or tokens are turned off.", "Failure"),
        503: UNAVAILABLE,
        default: OTHER_FAILURE,
      },
    },
  },
  "/auth/verify": {
    get: {
      operationId: "verify",
      summary: "Check a cookie or a device token",
      description: "For proxies and other apps. Every HTTP method gets the same answer.",
      security: [{ deviceToken: [] }, { sessionCookie: [] }],
      parameters: Object.entries(rest.verifyQuerySchema.shape).map(([name, schema]) => ({
        name,
        in: "query",
        description: schema.description,
        schema: toJsonSchema(schema.unwrap()),
      })),
      responses: {
        200: jsonResponse("The caller may pass.", "Verified", {
          "Remote-User": textHeader("The user's id."),
          "Remote-Email": textHeader("Percent-encoded UTF-8. Empty if the user has none."),
          "Remote-Username": textHeader("Percent-encoded UTF-8. Empty if the user has none."),
          "Remote-Name": textHeader("Percent-encoded UTF-8."),
          "Remote-Role": textHeader("`user` or `admin`."),
          "Remote-Groups": textHeader("Group names, each percent-encoded, joined by commas."),
          "Portero-Cache-Control": textHeader("For the app's answer, if it has no Cache-Control."),
        }),
        302: { description: "Nobody is signed in, and `redirect=302`.", headers: LOCATION },
        401: jsonResponse("There is no live session or token.", "Failure", LOCATION),
        403: jsonResponse(
          "The role, the app's groups (`app_not_allowed`) or its other rules forbid it, or a rule is unknown.",
          "Failure",
        ),
        429: OVER_LIMIT,
        503: UNAVAILABLE,
        default: OTHER_FAILURE,
      },
    },
  },
  "/oauth/introspect": {
    post: {
      operationId: "introspectToken",
      summary: "Look a device token up, as a registered app (RFC 7662)",
      security: [{ appSecret: [] }],
      requestBody: {
        required: true,
        content: content("IntrospectRequest", "application/x-www-form-urlencoded"),
      },
      responses: {
        200: jsonResponse(
          "Whether this app may accept the token, and whose it is.",
          "Introspection",
        ),
        400: jsonResponse("The body is not a form with one token.", "OAuthError"),
        401: jsonResponse("The app's id or secret is wrong.", "OAuthError"),
        429: OVER_LIMIT,
        503: UNAVAILABLE,
        default: OTHER_FAILURE,
      },
    },
  },
  "/healthz": {
    get: {
      operationId: "checkHealth",
      summary: "Whether the process is up",
      security: [],
      responses: { 200: jsonResponse("It is up.", "Health") },
    },
  },
  "/readyz": {
    get: {
      operationId: "checkReadiness",
      summary: "Whether the database answers, is migrated and can write",
      security: [],
      responses: { 200: jsonResponse("It is ready.", "Health"), 503: UNAVAILABLE },
    },
  },
};

export async function describeApi(http: HttpContext): Promise<void> {
  const { core } = http;
  const schemas = Object.entries(SCHEMAS).map(([name, schema]) => [name, toJsonSchema(schema)]);
  sendJson(http, 200, {
    openapi: "3.1.0",
    info: { title: "Portero", version: readVersion(), license: { name: "MIT", identifier: "MIT" } },
    servers: [{ url: core.config.appUrl }],
    paths: PATHS,
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: {
        deviceToken: { type: "http", scheme: "bearer" },
        sessionCookie: { type: "apiKey", in: "cookie", name: cookieName(core, "session") },
        appSecret: { type: "http", scheme: "basic", description: "The app's id and secret." },
      },
    },
  });
}
