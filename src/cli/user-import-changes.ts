import type { SyncChange, SyncedField, SyncPreview } from "@/contract/roster-sync";
import messages from "@/i18n/en/roster.json";

const FIELD_NAMES: Record<SyncedField, string> = {
  name: "name",
  givenName: "given name",
  familyName: "family name",
  username: "user name",
  endsAt: "end date",
};

function describeChange({
  action,
  line,
  signInName,
  name,
  fields,
  joins,
  leaves,
}: SyncChange): string {
  const details = [
    ...(action === "disable" ? [line ? "marked as left" : "not in the file"] : []),
    ...fields
      .filter(({ field }) => action !== "add" || field === "username" || field === "endsAt")
      .map(
        ({ field, before, after }) =>
          `${FIELD_NAMES[field]} ${before ? `${before} → ` : ""}${after}`,
      ),
    ...joins.map((group) => `joins ${group}`),
    ...leaves.map((group) => `leaves ${group}`),
  ];
  return [action, signInName, name, details.join("; ")].join("\t").trimEnd();
}

/** Lists every change of a sync, however many there are. */
export function printChanges({ changes, leftAlone }: SyncPreview): void {
  for (const change of changes) console.log(describeChange(change));
  for (const { reason, signInName, name } of leftAlone) {
    console.log(["keep", signInName, name, messages.sync.leftAlone.reasons[reason]].join("\t"));
  }
}
