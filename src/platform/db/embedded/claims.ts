import { randomBytes, randomInt } from "node:crypto";
import { once } from "node:events";
import { readdir, rename, rm } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

// Node has no flock. A claim is a listening socket with a name of its own in the run directory:
// like a file lock and unlike a PID file, it ends at the moment its process does.

export type Claim = { name: string; release(): Promise<void> };

export async function makeClaim(runDir: string, kind: string): Promise<Claim> {
  const name = `${kind}-${randomBytes(6).toString("hex")}`;
  const server = createServer((socket) => socket.destroy()).unref();
  // The socket is renamed once it listens, so that nobody takes it for the claim of a dead process.
  await once(server.listen(join(runDir, `.${name}`)), "listening");
  await rename(join(runDir, `.${name}`), join(runDir, name));
  return {
    name,
    async release() {
      await rm(join(runDir, name), { force: true });
      server.close();
    },
  };
}

/** Whether a living process holds a claim of this kind, `own` aside. Clears away dead claims. */
export async function isClaimed(runDir: string, kind: string, own?: Claim): Promise<boolean> {
  for (const name of await readdir(runDir)) {
    if (!name.startsWith(`${kind}-`) || name === own?.name) continue;
    if (await isListening(join(runDir, name))) return true;
    await rm(join(runDir, name), { force: true });
  }
  return false;
}

/** Runs `work` while no other process does so for this run directory. */
export async function withLock<T>(runDir: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    const claim = await makeClaim(runDir, "lock");
    try {
      if (!(await isClaimed(runDir, "lock", claim))) return await work();
    } finally {
      await claim.release();
    }
    await sleep(randomInt(20, 120));
  }
}

function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    // EAGAIN is a full backlog: the holder is alive, but busy.
    socket.on("error", (error: NodeJS.ErrnoException) => resolve(error.code === "EAGAIN"));
  });
}
