import type { LookupAddress } from "node:dns";
import type { LookupFunction } from "node:net";

export function forbiddenIpError(ip: string): Error {
  return new Error(`${ip} is a link-local, metadata or reserved IP, which Portero never calls`);
}

/**
 * A socket's `lookup` that fails if any of a name's IPs is forbidden. The socket connects to what
 * it returns, so a name cannot change between the check and the connection.
 */
export function createGuardedLookup(
  resolve: (hostname: string) => Promise<LookupAddress[]>,
  isAllowedIp: (ip: string) => boolean,
): LookupFunction {
  // Node resolves on a few shared threads. One name whose server is silent must not hold them all.
  const resolving = new Map<string, Promise<LookupAddress[]>>();

  return (hostname, { all }, callback) => {
    const answer =
      resolving.get(hostname) ?? resolve(hostname).finally(() => resolving.delete(hostname));
    resolving.set(hostname, answer);
    answer.then(
      (found) => {
        const forbidden = found.find(({ address }) => !isAllowedIp(address));
        const [first] = found;
        if (forbidden) callback(forbiddenIpError(forbidden.address), []);
        else if (!first) callback(new Error(`${hostname} has no IP`), []);
        else if (all) callback(null, found);
        else callback(null, first.address, first.family);
      },
      (error: Error) => callback(error, []),
    );
  };
}
