// What /_portero/watch.js and the server say to each other.

export const WATCH_SCRIPT_PATH = "/_portero/watch.js";
/** `GET` reads the session's state, and `POST` also counts as activity. */
export const WATCH_STATE_PATH = "/_portero/watch/state";
/** Answers, with no content, when the session may have ended or after `WATCH_HOLD_MS`. */
export const WATCH_WAIT_PATH = "/_portero/watch/wait";

/** Below the 30 or 60 seconds after which proxies give up on an answer. */
export const WATCH_HOLD_MS = 25_000;

/** The sign-in's last page posts here, so that the origin's covered tabs ask again. */
export const SIGNED_IN_CHANNEL = "portero-signed-in";

export type WatchTexts = Record<
  "kept" | "signIn" | "otherUser" | "reload" | "idle" | "timeLeft" | "stay" | "limit" | "close",
  string
>;

export type WatchedSession = {
  userId: string;
  idleTimeoutMs: number;
  /** Durations, because the device's clock may be wrong. */
  idleLeftMs: number;
  limitLeftMs: number;
  /** The exam that the user is in. `notice` has a `{time}` for its end, and `key` changes with that. */
  exam?: { key: string; notice: string; leftMs: number };
};

export type WatchState = {
  /** Empty on Portero's own origin, if no app is registered there. */
  appId: string;
  /** Whether a path rule opens the page that was asked about to everyone. */
  open: boolean;
  /** Whether the answer set a cookie that the browser should show at once. */
  cookieRenewed: boolean;
  locale: string;
  texts: WatchTexts;
  organisation: { name: string; helpLine: string | null; accent: [light: string, dark: string] };
} & (
  | { session: WatchedSession; ended?: undefined }
  | { session?: undefined; ended: { reason: string; message: string } }
);
