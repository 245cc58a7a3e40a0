import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { readMachine } from "@/platform/env";
import { packageRoot } from "@/platform/package-root";
import { toolPath } from "../../scripts/lib/shell.js";
import { startProgram } from "./programs";
import type { Scope } from "./scope";

// The programs in examples/, unchanged. They find their packages in Portero's node_modules.

/** `url` is where browsers find the app, which a proxy may keep apart from `port`. */
export type AppSettings = { issuer: string; id: string; secret: string; url: string; port: number };

function optionsFor(example: string, { issuer, id, secret, url, port }: AppSettings) {
  const env = {
    ...readMachine().childEnv,
    NEXT_TELEMETRY_DISABLED: "1",
    ISSUER: issuer,
    CLIENT_ID: id,
    CLIENT_SECRET: secret,
    BASE_URL: url,
    PORT: String(port),
    COOKIE_SECRET: "a secret that is only for this app's cookies",
  };
  return { cwd: join(packageRoot, "examples", example), env };
}

export function startExpressExample(scope: Scope, app: AppSettings) {
  return startProgram(scope, app.port, [process.execPath, "server.js"], optionsFor("express", app));
}

/** Builds it first, which also checks its types. */
export async function startNextExample(scope: Scope, app: AppSettings) {
  const [next, options] = [toolPath("next"), optionsFor("next", app)];
  await promisify(execFile)(process.execPath, [next, "build"], options);
  const command = [process.execPath, next, "start", "--hostname", "localhost"];
  await startProgram(scope, app.port, command, options);
}
