import { OIDC_PATHS } from "@/contract/oidc-protocol";
import { findApp } from "@/core/apps/lookup";
import type { Core } from "@/platform/core";
import { HANDOVER_PATH } from "@/server/apps/handover";

const MAX_HINT_LENGTH = 254;

/** The paths that lead to an app, each with the parameter that holds its id. */
const APP_PARAMETERS: Record<string, string> = {
  [OIDC_PATHS.authorization]: "client_id",
  [OIDC_PATHS.logout]: "client_id",
  [HANDOVER_PATH]: "app",
};

/** The app that a return URL leads to. Its name is the registered one, never text from the URL. */
export async function describeDestination(
  core: Core,
  next: string,
): Promise<{ name: string; loginHint: string | null } | null> {
  const url = URL.parse(next, core.config.appUrl);
  const parameter = url?.origin === core.config.appUrl && APP_PARAMETERS[url.pathname];
  const id = parameter && url.searchParams.get(parameter);
  const app = id && (await findApp(core, id));
  if (!app) return null;
  const hint = url.searchParams.get("login_hint");
  return { name: app.name, loginHint: hint && hint.length <= MAX_HINT_LENGTH ? hint : null };
}
