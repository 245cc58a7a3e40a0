// Remembers the notice that was last closed, for the tab's later pages too if storage is allowed.

const KEY = "portero-dismissed";
let dismissed: string | null = null;

export function isDismissed(notice: string): boolean {
  try {
    dismissed ??= sessionStorage.getItem(KEY);
  } catch {
    // Storage is switched off.
  }
  return dismissed === notice;
}

export function dismiss(notice: string): void {
  dismissed = notice;
  try {
    sessionStorage.setItem(KEY, notice);
  } catch {
    // Storage is switched off or full.
  }
}
