import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { "@": fileURLToPath(new URL("./src", import.meta.url)) } },
  test: {
    include: [mode === "record-release" ? "src/testing/record-release.ts" : "src/**/*.test.ts"],
    globalSetup: [
      "src/testing/build-server.ts",
      mode === "mysql" ? "src/testing/mysql-server.ts" : "src/testing/database-server.ts",
    ],
    // Tests mostly wait for the database, so Vitest need not keep a core free.
    maxWorkers: "100%",
    // Files share their worker's modules, since importing the server costs more than most files' tests.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    // Generous, so that only a hang fails on a slow machine.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
