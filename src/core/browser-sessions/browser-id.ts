const BROWSER_ID_LENGTH = 12;

/** Enough of a device cookie's hash to tell browsers apart in the audit trail. */
export function toBrowserId(deviceHash: string): string {
  return deviceHash.slice(0, BROWSER_ID_LENGTH);
}
