import type { Page } from "playwright/test";

/** Runs in the page. "Save" becomes <font><font>«Save»</font></font>, also when it appears later. */
function translateContinuously() {
  const SKIPPED = "font, script, style, title, textarea, option, svg, [translate=no]";

  function translate() {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts) {
      if (!text.isConnected || !text.data.trim() || text.parentElement.closest(SKIPPED)) continue;
      // Neighbouring text nodes are one sentence to a translator.
      const run = [text];
      while (run.at(-1).nextSibling instanceof Text) run.push(run.at(-1).nextSibling);
      const font = document.createElement("font");
      font.appendChild(document.createElement("font")).textContent =
        `«${run.map(({ data }) => data).join("")}»`;
      text.parentNode.insertBefore(font, text);
      for (const node of run) node.parentNode.removeChild(node);
    }
  }

  const everything = { childList: true, characterData: true, subtree: true };
  new MutationObserver(() => setTimeout(translate)).observe(document.body, everything);
  translate();
}

/** Translates the page as Chrome does: from an isolated world, which the page's scripts cannot alter. */
export async function translatePage(page: Page) {
  const session = await page.context().newCDPSession(page);
  const { frameTree } = await session.send("Page.getFrameTree");
  const world = await session.send("Page.createIsolatedWorld", { frameId: frameTree.frame.id });
  const expression = `(${translateContinuously})()`;
  await session.send("Runtime.evaluate", { expression, contextId: world.executionContextId });
}
