import { TAG } from "./view";

const ACTIVITY_EVENTS = ["keydown", "pointerdown", "input", "wheel"];

/**
 * Calls back when the person types, clicks or scrolls. Editors often live in a frame, whose events
 * stay there: call the returned function now and then to listen in the frame that has the focus.
 */
export function onActivity(callback: () => void): () => void {
  // A press on the warning must not take it away, or the tap would land on the page below.
  const listener = ({ isTrusted, type, target }: Event): unknown =>
    isTrusted && !(type === "pointerdown" && (target as Element).localName === TAG) && callback();
  function followFocus(page: Document | null | undefined = document): void {
    if (!page) return;
    // Adding the same listener again does nothing.
    for (const name of ACTIVITY_EVENTS)
      page.defaultView?.addEventListener(name, listener, { capture: true, passive: true });
    let focused = page.activeElement;
    while (focused?.shadowRoot) focused = focused.shadowRoot.activeElement;
    followFocus((focused as HTMLIFrameElement | null)?.contentDocument ?? null);
  }
  followFocus();
  return followFocus;
}
