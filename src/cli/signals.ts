import { SECOND_MS } from "@/platform/clock";

export class Interrupted extends Error {}

let stopRequest: Promise<void> | undefined;

/** Resolves at Ctrl-C or a termination signal. Asking again a little later ends the process. */
export function whenAskedToStop(): Promise<void> {
  stopRequest ??= new Promise((resolve) => {
    let firstAtMs: number | undefined;
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.on(signal, () => {
        // One Ctrl-C arrives twice under npm: from the terminal, and passed on.
        firstAtMs ??= performance.now();
        if (performance.now() - firstAtMs > SECOND_MS) process.exit(1);
        resolve();
      });
    }
  });
  return stopRequest;
}

export function unlessInterrupted<Result>(work: Promise<Result>): Promise<Result> {
  return Promise.race([work, whenAskedToStop().then(() => Promise.reject(new Interrupted()))]);
}
