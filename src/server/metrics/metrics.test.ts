import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startServer } from "@/server/server";
import { useTestApp } from "@/testing/test-app";
import { createBrowser } from "@/testing/test-browser";

const METRICS_TOKEN = "a-token-for-prometheus";

describe("without METRICS_TOKEN", () => {
  const app = useTestApp();

  test("there are no metrics", async () => {
    for (const token of [undefined, "", METRICS_TOKEN]) {
      expect((await app.browser({ token }).fetch("/metrics")).status).toBe(404);
    }
  });
});

describe("with METRICS_TOKEN", () => {
  const app = useTestApp({ env: { METRICS_TOKEN } });

  async function scrape(url = app.url) {
    const response = await createBrowser(url, url, { token: METRICS_TOKEN }).fetch("/metrics");
    expect(response.headers.get("content-type")).toContain("text/plain; version=0.0.4");
    return (await response.text()).split("\n");
  }

  test("only that token reads them, and not even an admin's own", async () => {
    const admin = await app.signedIn({ role: "admin" });
    const tokens = [undefined, "", `${METRICS_TOKEN}x`, await app.issueToken(admin.user)];
    for (const client of [admin, ...tokens.map((token) => app.browser({ token }))]) {
      expect((await client.fetch("/metrics")).status).toBe(401);
    }
  });

  test("they count requests, refusals and open streams", async () => {
    const browser = await app.signedIn();
    await browser.fetch("/auth/verify");
    await browser.fetch("/auth/verify");
    await app.browser().fetch("/auth/verify");
    const stream = await browser.fetch("/api/trpc/auth.watch");
    expect(await scrape()).toEqual(
      expect.arrayContaining([
        'portero_requests_total{route="/auth/verify",status="200"} 2',
        'portero_requests_total{route="/auth/verify",status="401"} 1',
        'portero_request_duration_seconds_count{route="/auth/verify"} 3',
        'portero_refusals_total{reason="not_signed_in"} 1',
        "portero_open_streams 1",
        "portero_waiting_hashes 0",
        expect.stringMatching(/^portero_database_up\{host=".+"\} 1$/),
        'portero_database_retries_total{cause="failover"} 0',
        expect.stringMatching(/^process_resident_memory_bytes \d+$/),
      ]),
    );
    await stream.body?.cancel();
    await vi.waitFor(
      async () => expect(await scrape()).toContain("portero_open_streams 0"),
      30_000,
    );
  });

  test("nothing that a client sends becomes a label", async () => {
    const paths = ["/zebra", "/api/zebra", "/api/trpc/zebra", "/api/trpc/auth.me,zebra?batch=1"];
    for (const path of [...paths, "/_next/zebra", "/healthz?zebra"])
      await app.browser().fetch(path);
    const lines = await scrape();
    expect(lines.join()).not.toContain("zebra");
    expect(lines).toContain('portero_requests_total{route="other",status="404"} 2');
  });

  test("they count the runs of jobs", async () => {
    const jobs = [
      { name: "works", everyMs: 10, run: async () => {} },
      { name: "breaks", everyMs: 10, run: () => Promise.reject(new Error("as it should")) },
    ];
    const log = app.core.log.child({}, { level: "silent" });
    const server = await startServer({ ...app.core, log }, { jobs });
    onTestFinished(server.close);
    await vi.waitFor(async () => {
      const runs = (await scrape(`http://127.0.0.1:${server.port}`)).join().match(/task=[^}]+/g);
      expect(runs?.sort()).toEqual(['task="breaks",outcome="failed"', 'task="works",outcome="ok"']);
    }, 30_000);
  });
});
