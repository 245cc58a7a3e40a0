import { REASON_STATUS, type Reason, Refusal } from "@/contract/reasons";
import { SCIM_PATH } from "@/contract/scim";
import { ScimError, type ScimType } from "@/core/scim/errors";
import type { Core } from "@/platform/core";
import { messageOf, recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";

const SCIM_TYPES: Partial<Record<Reason, ScimType>> = {
  invalid_input: "invalidValue",
  too_many_groups: "invalidValue",
  email_taken: "uniqueness",
  username_taken: "uniqueness",
  group_name_taken: "uniqueness",
};

export function toScimUrl({ config }: Core, path: string): string {
  return config.appUrl + SCIM_PATH + path;
}

export function sendScim({ response }: HttpContext, status: number, body: unknown): void {
  const text = JSON.stringify(body);
  response.writeHead(status, {
    "content-type": "application/scim+json; charset=utf-8",
    "content-length": Buffer.byteLength(text),
  });
  response.end(text);
}

export function sendList(
  http: HttpContext,
  resources: unknown[],
  { total = resources.length, offset = 0 } = {},
): void {
  sendScim(http, 200, {
    schemas: ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
    totalResults: total,
    startIndex: offset + 1,
    itemsPerPage: resources.length,
    Resources: resources,
  });
}

export function sendProblem(
  http: HttpContext,
  status: number,
  detail: string,
  scimType?: ScimType,
): void {
  if (status === 401) http.response.setHeader("www-authenticate", 'Bearer realm="portero"');
  const schemas = ["urn:ietf:params:scim:api:messages:2.0:Error"];
  sendScim(http, status, { schemas, status: String(status), scimType, detail });
}

/** Answers any failure in SCIM's own form (RFC 7644, section 3.12). */
export function sendScimError(http: HttpContext, error: unknown): void {
  const own = error instanceof ScimError ? error : undefined;
  const refusal = own ? new Refusal("invalid_input") : toRefusal(error);
  recordRefusal(http, refusal, error);
  const detail = own?.message ?? messageOf(refusal);
  const scimType = own?.scimType ?? SCIM_TYPES[refusal.reason];
  if (scimType) sendProblem(http, scimType === "uniqueness" ? 409 : 400, detail, scimType);
  else sendProblem(http, REASON_STATUS[refusal.reason], detail);
}
