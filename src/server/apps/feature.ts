import { WATCH_SCRIPT_PATH, WATCH_STATE_PATH, WATCH_WAIT_PATH } from "@/contract/watch-script";
import { removeExpiredPasses } from "@/core/apps/passes";
import type { ServerFeature } from "@/server/feature";
import { SIGN_IN_PATH } from "./app-host";
import { CALLBACK_PATH, finishHandover, HANDOVER_PATH, handOver } from "./handover";
import { introspect } from "./introspect";
import { accountAppsProcedures, adminAppsProcedures } from "./procedures";
import { serveRefusalPage } from "./proxy-refusal";
import { withErrorPage } from "./refusal-page";
import { askToSignOut, SIGN_OUT_PATH, signInAtApp, signOutAtApp } from "./session-routes";
import { serveVerify } from "./verify";
import { recordPageActivity, serveWatchState, waitForSessionEnd } from "./watch-routes";
import { serveWatchScript } from "./watch-script";

export const apps = {
  procedures: { account: { apps: accountAppsProcedures }, admin: { apps: adminAppsProcedures } },
  routes: {
    "/auth/verify": { ANY: serveVerify },
    "/auth/refusal": { GET: serveRefusalPage },
    [HANDOVER_PATH]: { GET: withErrorPage(handOver) },
    [CALLBACK_PATH]: { GET: withErrorPage(finishHandover) },
    [SIGN_IN_PATH]: { GET: withErrorPage(signInAtApp) },
    [SIGN_OUT_PATH]: { GET: withErrorPage(askToSignOut), POST: withErrorPage(signOutAtApp) },
    [WATCH_SCRIPT_PATH]: { GET: serveWatchScript },
    [WATCH_STATE_PATH]: { GET: serveWatchState, POST: recordPageActivity },
    [WATCH_WAIT_PATH]: { GET: waitForSessionEnd },
    "/oauth/introspect": { POST: introspect },
  },
  cleanup: { appPasses: removeExpiredPasses },
} satisfies ServerFeature;
