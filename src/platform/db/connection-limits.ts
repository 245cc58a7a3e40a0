/**
 * What a connection is for. Ordinary work may hold only part of the pool, revocations a larger
 * part, and checks all of it. So each has connections that those before it cannot take.
 */
export type Priority = "ordinary" | "revocation" | "check";

type Release = () => void;

/** How many connections may be held by ordinary work, and by that and revocations together. */
export function connectionLimits(poolSize: number): { ordinary: number; revocation: number } {
  const reserved = Math.max(1, Math.floor(poolSize / 5));
  const ordinary = Math.max(1, poolSize - 2 * reserved);
  return { ordinary, revocation: Math.max(ordinary + 1, poolSize - reserved) };
}

/** Lets `limit` callers in at a time, in order of arrival. */
function createSemaphore(limit: number): () => Promise<Release> {
  const waiting: Array<(release: Release) => void> = [];
  let free = limit;

  function release(): void {
    const next = waiting.shift();
    if (next) next(release);
    else free++;
  }

  return async () => {
    if (free === 0) return new Promise((resolve) => waiting.push(resolve));
    free--;
    return release;
  };
}

/** The result waits until a connection may be taken, and gives the function that ends the hold. */
export function createConnectionLimiter(
  poolSize: number,
): (priority: Priority) => Promise<Release> {
  const limits = connectionLimits(poolSize);
  const enterOrdinary = createSemaphore(limits.ordinary);
  const enterRevocation = createSemaphore(limits.revocation);
  return async (priority) => {
    if (priority === "check") return () => {};
    const leaveOrdinary = priority === "ordinary" ? await enterOrdinary() : undefined;
    const leaveRevocation = await enterRevocation();
    return () => {
      leaveRevocation();
      leaveOrdinary?.();
    };
  };
}
