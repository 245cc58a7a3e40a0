import { Refusal } from "@/contract/reasons";
import { exportWorkSessions } from "@/core/work-sessions/own-data";
import { CALLBACK_PATH, finishHandover, HANDOVER_PATH, handOver } from "@/server/guard/handover";
import { asPage } from "@/server/guard/refusal-page";
import { serveMetrics } from "@/server/metrics/endpoint";
import type { Visit } from "@/server/visit";
import { exportAccountWith } from "./account-export";
import { exportAuditTrail } from "./audit-export";
import { health, readiness } from "./health";
import {
  receiveProviderAnswer,
  startProviderReauthentication,
  startProviderSignIn,
} from "./identity-provider";
import { introspect } from "./introspect";
import { describeApi } from "./openapi";
import { exportRoster, importRosterFile, previewRosterFile } from "./roster";
import { createToken, revokeToken } from "./tokens";
import { verify } from "./verify";

type Handler = (visit: Visit) => Promise<void>;

/** Each handler guards itself. `ANY` takes every method, and `GET` takes `HEAD` too. */
export const ROUTES: Record<string, Partial<Record<string, Handler>>> = {
  "/healthz": { GET: health },
  "/readyz": { GET: readiness },
  "/metrics": { GET: serveMetrics },
  "/api/account/export": { GET: exportAccountWith({ workSessions: exportWorkSessions }) },
  "/api/roster/preview": { POST: previewRosterFile },
  "/api/roster/import": { POST: importRosterFile },
  "/api/roster/export": { GET: exportRoster },
  "/auth/verify": { ANY: verify },
  "/auth/oidc/start": { GET: startProviderSignIn },
  "/auth/oidc/reauthenticate": { GET: startProviderReauthentication },
  "/auth/oidc/callback": { GET: receiveProviderAnswer },
  [HANDOVER_PATH]: { GET: asPage(handOver) },
  [CALLBACK_PATH]: { GET: asPage(finishHandover) },
  "/oauth/introspect": { POST: introspect },
  "/openapi.json": { GET: describeApi },
  "/api/audit/export": { GET: exportAuditTrail },
  "/token/create": { POST: createToken },
  "/token/revoke": { POST: revokeToken },
};

/** Undefined if the path is not a route. */
export function serveRoute(visit: Visit): Promise<void> | undefined {
  const { request, response, url } = visit;
  const methods = ROUTES[url.pathname];
  if (!methods) return undefined;
  const handler =
    methods.ANY ?? methods[request.method === "HEAD" ? "GET" : (request.method ?? "")];
  if (handler) return handler(visit);
  response.setHeader("allow", Object.keys(methods).join(", "));
  throw new Refusal("method_not_allowed");
}
