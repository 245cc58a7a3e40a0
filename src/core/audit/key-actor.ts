// A key's name is stored where a user's sign-in name would be, so the event's MAC covers it. No
// email address or user name has a colon.
const KEY_MARK = "key:";

export function toStoredKeyName(name: string): string {
  return KEY_MARK + name;
}

/** The name of the API key that a stored actor stands for. Null for anyone else. */
export function readKeyName(stored: string | null): string | null {
  return stored?.startsWith(KEY_MARK) ? stored.slice(KEY_MARK.length) : null;
}
