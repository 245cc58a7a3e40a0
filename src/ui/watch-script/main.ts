import { SIGNED_IN_CHANNEL, type WatchState } from "@/contract/watch-script";
import { onActivity } from "./activity";
import { dismiss, isDismissed } from "./dismissed";
import { type Answer, fetchFirstState, shareState } from "./state";
import { createView } from "./view";

// The entry point of /_portero/watch.js, which runs in a guarded app's page. It may use no
// package, no inline style and no HTML string: it is small, and runs under the app's CSP.

const TICK_MS = 500;
const IDLE_WARNING_MS = 60_000;
const LIMIT_WARNING_MS = 5 * 60_000;
const WARNING_RECHECK_MS = 3000;
const LONGEST_REPORT_GAP_MS = 30_000;
const RUNNING = Symbol.for("portero.watch");

/** Whether the page around this frame has the script too, and so gives the warnings. */
function isInWatchedPage(): boolean {
  try {
    return parent !== window && RUNNING in parent;
  } catch {
    return false;
  }
}

function announce(name: string, detail?: unknown): void {
  document.dispatchEvent(new CustomEvent(`portero:${name}`, { bubbles: true, detail }));
}

function watchPage(first: Answer): void {
  const ownerId = first.state.session?.userId;
  const view = createView();
  const shared = shareState(first, show);
  let ended: WatchState["ended"];
  let activityUnreported = false;
  let reportedAt = 0;
  let limitDismissed = false;

  function show({ state }: Answer): void {
    // A page that was covered from its start holds nothing typed, and its owner is unknown.
    if (state.session && !ownerId) location.reload();
    else if (state.session && state.session.userId === ownerId) uncover();
    else cover(state);
  }

  function cover(state: WatchState): void {
    const { texts } = state;
    const wasCovered = ended;
    // The first reason is kept: a later one may be about someone else's session.
    ended ??= state.ended ?? { reason: "signed_in_again", message: "" };
    if (state.session) view.cover(state, [texts.otherUser], "reload");
    else view.cover(state, [ended.message || state.ended.message, ownerId && texts.kept], "signIn");
    if (!wasCovered) announce("ended", { reason: ended.reason });
  }

  function uncover(): void {
    if (ended) {
      ended = undefined;
      view.clear();
      announce("resumed");
    }
    warn();
  }

  function warn(): void {
    const { state, askedAt } = shared.latest();
    const { session, texts, locale } = state;
    if (!session || ended || isInWatchedPage()) return;
    const { idleLeftMs, limitLeftMs, idleTimeoutMs, exam } = session;
    const timeIn = (ms: number): string =>
      new Date(askedAt + ms).toLocaleTimeString(locale, { timeStyle: "short" });
    const ageMs = Date.now() - askedAt;
    const warningMs = Math.min(IDLE_WARNING_MS, idleTimeoutMs / 2);
    // Staying cannot help when the absolute timeout comes first.
    const canStay = idleLeftMs < limitLeftMs;
    // The app's own requests count as activity, so the server is asked before and during the warning.
    if (
      canStay &&
      idleLeftMs - ageMs <= warningMs &&
      ageMs > WARNING_RECHECK_MS &&
      !document.hidden
    )
      void shared.refresh();

    if (canStay && idleLeftMs <= warningMs) {
      const seconds = Math.max(0, Math.ceil((idleLeftMs - ageMs) / 1000));
      const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
      view.warn(state, texts.idle, texts.stay, reportActivity, `${texts.timeLeft}: ${clock}`);
    } else if (limitLeftMs - ageMs <= LIMIT_WARNING_MS && !limitDismissed) {
      view.warn(state, texts.limit.replace("{time}", timeIn(limitLeftMs)), texts.close, () => {
        limitDismissed = true;
        view.clear();
      });
    } else if (exam && !isDismissed(exam.key)) {
      // An exam often ends on the minute, and the answer's delay must not make that the one before.
      view.warn(
        state,
        exam.notice.replace("{time}", timeIn(exam.leftMs + 1000)),
        texts.close,
        () => {
          dismiss(exam.key);
          view.clear();
        },
      );
    } else view.clear();
  }

  function reportActivity(): void {
    activityUnreported = false;
    reportedAt = Date.now();
    void shared.keepAlive().then((sent) => {
      activityUnreported ||= !sent;
    });
  }

  function reportActivityIfDue(): void {
    const { session } = shared.latest().state;
    if (!session || ended) activityUnreported = false;
    const gapMs = Math.min(LONGEST_REPORT_GAP_MS, (session?.idleTimeoutMs ?? 0) / 10);
    if (activityUnreported && Math.abs(Date.now() - reportedAt) >= gapMs) reportActivity();
  }

  const followFocus = onActivity(() => {
    activityUnreported = true;
    reportActivityIfDue();
  });
  setInterval(() => {
    followFocus();
    reportActivityIfDue();
    warn();
    view.keepCoverOnTop();
  }, TICK_MS);

  // No tab waits on the server while there is no session, so these are how a return is noticed.
  new BroadcastChannel(SIGNED_IN_CHANNEL).onmessage = () => shared.refresh();
  addEventListener("focus", () => ended && shared.refresh());
  show(first);
}

async function start(script: Element | null): Promise<void> {
  const appId = new URL(script?.getAttribute("src") ?? "", location.origin).searchParams.get("app");
  const first = await fetchFirstState(appId ?? "");
  // A visitor to an open page has no session to lose.
  if (first.state.session || !first.state.open) watchPage(first);
}

// A theme and a proxy may both include the script, and some frameworks run it at each navigation.
if (!(RUNNING in window)) {
  Object.assign(window, { [RUNNING]: true });
  void start(document.currentScript);
}
