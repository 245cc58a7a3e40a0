import { defineConfig } from "playwright/test";
import { findBrowser } from "./scripts/lib/browser.js";

export default defineConfig({
  testDir: "e2e",
  globalSetup: "./src/testing/database-server.ts",
  // Each worker has a server and a database of its own.
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  // Generous, so that only a hang fails on a slow machine.
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: {
    locale: "en-US",
    timezoneId: "UTC",
    // So that axe and screenshots never catch an element halfway through a fade.
    contextOptions: { reducedMotion: "reduce" },
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: await findBrowser(),
      args: ["--disable-gpu", "--disable-quic"],
    },
  },
});
