import type { WatchState } from "@/contract/watch-script";

type View = {
  /** Hides the page behind these sentences and one way on. */
  cover(state: WatchState, lines: Array<string | undefined>, action: "signIn" | "reload"): void;
  /** Shows a notice that leaves the focus, and the page, alone. */
  warn(state: WatchState, text: string, label: string, act: () => void, timer?: string): void;
  clear(): void;
  /** Undoes a later dialog of the app's, which would make the cover inert, and a removal. */
  keepCoverOnTop(): void;
};

export const TAG = "portero-watch";

/** Unlike `display: none`, this keeps scroll positions. It also holds for printing and searching. */
const HIDE_PAGE = `html>:not(${TAG}),html>:not(${TAG}) *{visibility:hidden!important}`;

/** The colours are those of globals.css. Sizes are in px, because the app decides what a rem is. */
const STYLE = [
  ":host{all:initial!important}",
  "dialog,aside{--accent:var(--light);--paper:#fffefc;position:fixed;box-sizing:border-box;color:#231f1a;background:var(--paper);font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}",
  "@media screen and (prefers-color-scheme:dark){dialog,aside{--accent:var(--dark);--paper:#1f1c19;color:#f2ede4}}",
  "dialog{display:grid;place-items:center;inset:0;width:100%;height:100%;max-width:none;max-height:none;border:0;padding:24px;outline:0}",
  "dialog>div{max-width:420px}",
  "h1{margin:0;font-size:24px}",
  "aside{display:flex;flex-wrap:wrap;gap:12px;align-items:center;inset:12px 12px auto;z-index:2147483647;width:auto;max-width:560px;margin:0 auto;padding:16px;border:2px solid var(--accent);border-radius:12px;box-shadow:0 8px 32px #0005}",
  "aside>div{flex:1 1 240px}",
  "aside p{margin:0}",
  "[role=timer]{font-weight:600;font-variant-numeric:tabular-nums}",
  "a,button{display:inline-block;padding:10px 16px;border:1px solid transparent;border-radius:8px;color:var(--paper);background:var(--accent);font:inherit;font-weight:600;text-decoration:none;cursor:pointer;outline-offset:2px;outline-color:var(--accent)}",
].join("");

/** A CSP that forbids inline styles allows a constructed sheet. */
function createSheet(css: string): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  return sheet;
}

function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: Array<Node | string>
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function createButton(label: string, onclick: () => void): HTMLButtonElement {
  return Object.assign(create("button", {}, label), { onclick });
}

function createSignInLink({ appId, texts }: WatchState): HTMLAnchorElement {
  const href = `${location.origin}/_portero/sign-in?for=page${appId && `&app=${appId}`}`;
  return create("a", { href, target: "_blank" }, texts.signIn);
}

/** The cover and the warnings. They are in a shadow root beside `body`, away from the app's styles. */
export function createView(): View {
  const host = document.createElement(TAG);
  const root = host.attachShadow({ mode: "open" });
  const hidePage = createSheet(HIDE_PAGE);
  const dialog = create("dialog", {
    role: "alertdialog",
    tabindex: "-1",
    "aria-labelledby": "name lines",
  });
  const timerLine = create("p", { role: "timer" });
  let shown = "";
  /** Set while the page is covered. */
  let pageTitle: string | undefined;
  root.adoptedStyleSheets = [createSheet(STYLE)];

  function place({ locale, organisation }: WatchState, element: HTMLElement): void {
    element.lang = locale;
    element.dir = "ltr";
    element.style.setProperty("--light", organisation.accent[0]);
    element.style.setProperty("--dark", organisation.accent[1]);
    if (element.parentNode !== root) root.replaceChildren(element);
    if (!host.isConnected) document.documentElement.append(host);
  }

  function raiseCover(): void {
    if (!host.isConnected) document.documentElement.append(host);
    if (!document.adoptedStyleSheets.includes(hidePage))
      document.adoptedStyleSheets = [...document.adoptedStyleSheets, hidePage];
    dialog.close();
    dialog.showModal();
    // With the focus on the button, someone who is still typing would press it.
    dialog.focus();
  }

  function keepCoverOnTop(): void {
    if (pageTitle === undefined) return;
    const onTop = document.elementFromPoint(innerWidth / 2, innerHeight / 2);
    if (!dialog.open || (onTop && onTop !== host)) raiseCover();
  }

  dialog.oncancel = (event) => event.preventDefault();
  // A second Escape closes a dialog whatever it says.
  dialog.onclose = keepCoverOnTop;
  // The app's shortcuts must not act on a page that nobody sees.
  dialog.onkeydown = (event) => event.stopPropagation();

  return {
    keepCoverOnTop,

    cover(state, lines, action) {
      const { name, helpLine } = state.organisation;
      const content = create(
        "div",
        {},
        create("h1", { id: "name" }, name),
        create("div", { id: "lines" }, ...lines.map((line) => (line ? create("p", {}, line) : ""))),
        action === "signIn"
          ? createSignInLink(state)
          : createButton(state.texts.reload, () => location.reload()),
        helpLine ? create("p", {}, helpLine) : "",
      );
      if (content.textContent === shown) return;
      shown = content.textContent;
      dialog.replaceChildren(content);
      place(state, dialog);
      pageTitle ??= document.title;
      document.title = name;
      raiseCover();
    },

    warn(state, text, label, act, timer = "") {
      timerLine.textContent = timer;
      if (shown === text && host.isConnected) return;
      const button = createButton(label, act);
      // The caret stays where it was.
      button.onmousedown = (event) => event.preventDefault();
      const words = create("div", {}, create("p", { role: "alert" }, text), timerLine);
      const notice = create("aside", { popover: "manual" }, words, button);
      place(state, notice);
      shown = text;
      notice.showPopover?.();
    },

    clear() {
      if (pageTitle !== undefined) {
        document.title = pageTitle;
        pageTitle = undefined;
        document.adoptedStyleSheets = document.adoptedStyleSheets.filter(
          (sheet) => sheet !== hidePage,
        );
        // This gives the focus back.
        dialog.close();
      }
      shown = "";
      host.remove();
    },
  };
}
