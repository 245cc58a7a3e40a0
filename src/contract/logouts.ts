import type { BrowserSessionEndReason } from "./reasons";

/** The member of `events` that makes a JWT a logout token. */
export const LOGOUT_EVENT = "http://schemas.openid.net/event/backchannel-logout";

/** Why an app is sent a logout: the session ended, or its user may no longer open the app. */
export type LogoutReason = BrowserSessionEndReason | "app_not_allowed" | "exam_app";

/** The soonest way in which the end of a session gets to an app. */
export type Reach = "next_request" | "logout" | "token_expiry" | "none";
