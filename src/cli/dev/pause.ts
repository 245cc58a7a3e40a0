import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { whenAskedToStop } from "@/cli/signals";
import { openRunDir } from "@/platform/db/embedded/run-dir";
import type { Config } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";

// A reset asks a running `npm run dev` to stop its server, over a socket in the data directory.
// The pause lasts as long as the connection, so it ends however the reset does.

/** Listens for resets. `pause` must stop the server, await `whilePaused`, and start it again. */
export async function acceptPauses(
  { dataDir, databaseUrls }: Config,
  pause: (whilePaused: () => Promise<void>) => void,
): Promise<void> {
  if (databaseUrls.length > 0) return;
  const path = socketPath(dataDir);
  if (await connectIfListening(path)) {
    throw new OperatorError(
      `\`npm run dev\` is already running on ${dataDir}: stop it first, or set another DATA_DIR.`,
    );
  }
  rmSync(path, { force: true });
  const listener = createServer((socket) => {
    const closed = new Promise((resolve) => socket.on("close", resolve).on("error", resolve));
    socket.once("data", () =>
      pause(async () => {
        socket.write("paused");
        await Promise.race([closed, whenAskedToStop()]);
      }),
    );
  });
  await once(listener.listen(path), "listening");
}

/** Keeps the server of a running `npm run dev`, if there is one, stopped during `work`. */
export async function withDevServerPaused(
  dataDir: string,
  work: () => Promise<void>,
): Promise<void> {
  const socket = await connectIfListening(socketPath(dataDir));
  try {
    if (socket) {
      await new Promise((resolve) =>
        socket.on("data", resolve).on("close", resolve).write("pause"),
      );
    }
    await work();
  } finally {
    socket?.destroy();
  }
}

function socketPath(dataDir: string): string {
  return join(openRunDir(dataDir), "dev.sock");
}

function connectIfListening(path: string): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect(path, () => resolve(socket)).on("error", () => resolve(undefined));
  });
}
