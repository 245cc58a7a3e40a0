import { expect, test } from "vitest";
import { writeProxySnippets } from "./proxy-snippets";

// faults/proxies.test.ts runs these snippets on the real proxies.

const app = { id: "exams", origins: ["https://exam.example.org"], hostAndPort: "127.0.0.1:8080" };
const write = (proxy, appUrl) =>
  writeProxySnippets(proxy, { portero: { appUrl, hostAndPort: "127.0.0.1:3000" }, app });

test.each(["nginx", "caddy"])("%s fronts Portero unless APP_URL is Portero's own port", (proxy) => {
  expect(write(proxy, "https://portero.example.org").portero).toContain("portero.example.org");
  expect(write(proxy, "http://localhost:3000").portero).not.toContain("localhost");
});

test("an https origin gets nginx's TLS lines", () => {
  const site = write("nginx", "https://portero.example.org").app;
  expect(site).toContain("listen 443 ssl;");
  expect(site).toContain("/exam.example.org/privkey.pem;");
});
