import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  root: fileURLToPath(new URL("..", import.meta.url)),
  resolve: { alias: { "@": fileURLToPath(new URL("../src", import.meta.url)) } },
  test: {
    include: ["faults/**/*.test.ts"],
    globalSetup: ["src/testing/build-server.ts", "src/testing/database-server.ts"],
    // Each file runs several servers, which would starve those of another.
    fileParallelism: false,
    // Generous, so that only a hang fails on a slow machine.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
