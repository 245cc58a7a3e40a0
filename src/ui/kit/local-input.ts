const MINUTE_MS = 60_000;

/** Gives a `datetime-local` field an instant in this browser's time zone. */
export function toLocalInput(instant: string | undefined): string {
  const date = new Date(instant ?? "");
  if (Number.isNaN(date.getTime())) return "";
  return new Date(date.getTime() - date.getTimezoneOffset() * MINUTE_MS).toISOString().slice(0, 16);
}

/** Reads a `datetime-local` field. An empty one gives nothing. */
export function toInstant(fieldValue: string, plusMs = 0): string | undefined {
  return fieldValue ? new Date(Date.parse(fieldValue) + plusMs).toISOString() : undefined;
}
