import { gzipSync } from "node:zlib";
import { chromium } from "playwright";
import { ensureBrowser, findBrowser } from "../../scripts/lib/browser.js";
import type { Bench } from "../lib/bench";
import { figure, type Row } from "../lib/report";

/** Measures the JavaScript of /login in a real browser, so that lazily loaded files count too. */
export async function run(bench: Bench): Promise<Row[]> {
  const { url } = await (await bench.site()).start({ pages: true });
  await ensureBrowser();
  const browser = await chromium.launch({ executablePath: await findBrowser() });
  bench.afterScenario(() => browser.close());
  const page = await browser.newPage();
  const files: Array<Promise<Buffer>> = [];
  page.on("response", (response) => {
    if (response.request().resourceType() === "script") files.push(response.body());
  });
  await page.goto(`${url}/login`, { waitUntil: "networkidle" });
  await page.locator("input[type=password]").waitFor();

  const inline = (await page.locator("script:not([src])").allTextContents()).join("\n");
  const scripts = [...(await Promise.all(files)), Buffer.from(inline)];
  const kilobytes = scripts.reduce((total, script) => total + gzipSync(script).length, 0) / 1000;
  return [
    {
      measure: "JavaScript loaded by `/login`",
      result: `${figure(kilobytes)} kB gzipped, in ${files.length} files and inline`,
      target: "under 200 kB",
      met: kilobytes < 200,
    },
  ];
}
