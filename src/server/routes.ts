import { Refusal } from "@/contract/reasons";
import { assertFeatureEnabled } from "@/core/optional-features/switches";
import { createAccountExportHandler } from "./account/export";
import type { Routes } from "./feature";
import type { HttpContext } from "./http-context";
import { mergeParts } from "./merge-parts";
import { OPTIONAL_FEATURES } from "./optional-features/declared";
import { FEATURES } from "./registry";

const userData = mergeParts(FEATURES.map((feature) => feature.userData));

export const ROUTES: Routes = mergeParts([
  ...FEATURES.map((feature) => feature.routes),
  // The data download is declared here, because it reads from every feature.
  { "/api/account/export": { GET: createAccountExportHandler(userData) } },
]);

const PREFIXES = Object.keys(ROUTES).flatMap((path) =>
  path.endsWith("/*") ? path.slice(0, -1) : [],
);

/** The key in `ROUTES` that takes a path, if one does. */
export function findRoute(path: string): string | undefined {
  if (path in ROUTES) return path;
  const prefix = PREFIXES.find((each) => path.startsWith(each));
  return prefix && `${prefix}*`;
}

/** Answers a request for a REST route. Undefined if the path is not one. */
export function serveRoute(http: HttpContext): Promise<void> | undefined {
  const { request, response, url } = http;
  const route = findRoute(url.pathname) ?? "";
  const methods = ROUTES[route];
  if (!methods) return undefined;
  const handler =
    methods.ANY ?? methods[request.method === "HEAD" ? "GET" : (request.method ?? "")];
  const feature = OPTIONAL_FEATURES.find(({ routes }) => routes.has(route));
  if (handler && feature)
    return assertFeatureEnabled(http.core, feature.name).then(() => handler(http));
  if (handler) return handler(http);
  response.setHeader("allow", Object.keys(methods).join(", "));
  throw new Refusal("method_not_allowed");
}
