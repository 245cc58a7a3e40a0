import type { BrowserContext, Page } from "playwright";
import type { startRelay } from "./relay";

export type Journey = {
  context: BrowserContext;
  relay: Awaited<ReturnType<typeof startRelay>>;
  /** A page of the site. Each number gives another address. */
  urlOf(number: number): string;
  /** Resolves once the tab shows its page to the signed-in user. */
  expectShown(tab: Page): Promise<void>;
  /** Makes that much time pass for Portero. */
  pass(seconds: number): Promise<void>;
};

/** Does in a real browser all that could make it look like two. Returns how often it was renewed. */
export async function browseHonestly({ context, relay, urlOf, expectShown, pass }: Journey) {
  const generations = new Set<string>();
  let pages = 0;

  async function load(tab: Page) {
    await tab.goto(urlOf(pages++), { timeout: 0 });
    await expectShown(tab);
    for (const { name } of await context.cookies())
      if (name.includes("_gen_")) generations.add(name);
  }

  async function loadLater(tab: Page, seconds = 80) {
    await pass(seconds);
    await load(tab);
  }

  /** Starts a load whose renewal the relay holds back. */
  async function loadSlowly() {
    const tab = await context.newPage();
    await pass(80);
    const holding = relay.holdRenewal();
    // After a renewal that has not come back, an app's next page loads without one.
    for (let loads = 0; loads < 2; loads++) {
      const loading = load(tab).catch((error: unknown) => error);
      const held = await Promise.race([holding, loading.then(() => undefined)]);
      if (held) return { tab, loading, ...held };
    }
    throw new Error("no page load was renewed");
  }

  const main = await context.newPage();
  await load(main);

  const [first, second, lost] = [await loadSlowly(), await loadSlowly(), await loadSlowly()];
  lost.lose();
  await lost.loading;
  await loadLater(main);
  await loadLater(main);
  // Two answers arrive minutes late, the later one first.
  for (const late of [second, first]) {
    await pass(80);
    late.deliver();
    const error = await late.loading;
    if (error) throw error;
  }
  await Promise.all([first, second, lost].map(({ tab }) => tab.close()));

  for (const move of ["goBack", "goForward", "reload"] as const) {
    await pass(80);
    await main[move]();
    await expectShown(main);
  }

  // It sleeps, and wakes on another network.
  await context.setOffline(true);
  await pass(900);
  await context.setExtraHTTPHeaders({ "x-forwarded-for": "198.51.100.7" });
  await context.setOffline(false);
  await load(main);

  // It crashes, and restores ten tabs with cookies that it saved two renewals earlier.
  const saved = await context.cookies();
  await loadLater(main);
  await loadLater(main);
  await main.close();
  await context.clearCookies();
  await context.addCookies(saved);
  await pass(80);
  const tabs = await Promise.all(Array.from({ length: 10 }, () => context.newPage()));
  await Promise.all(tabs.map(load));
  await pass(80);
  await Promise.all(tabs.map(load));
  await loadLater(tabs[0]!);
  await Promise.all(tabs.map((tab) => tab.close()));
  return generations.size;
}
