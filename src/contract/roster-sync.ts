export const SYNCED_FIELDS = ["name", "givenName", "familyName", "username", "endsAt"] as const;
export type SyncedField = (typeof SYNCED_FIELDS)[number];

/** All that a sync does to one person. */
export type SyncChange = {
  action: "add" | "update" | "disable";
  /** Absent for a member of a chosen group whom the file does not list. */
  line?: number;
  signInName: string;
  name: string;
  /** An end date is an ISO 8601 time. */
  fields: { field: SyncedField; before: string | null; after: string }[];
  joins: string[];
  leaves: string[];
};

/** A difference between the file and a user that a sync does not act on. */
export type SyncException = {
  reason: "admin" | "stays_disabled" | "email_not_added";
  line?: number;
  signInName: string;
  name: string;
};

export type SyncCounts = { updated: number; disabled: number };

export type SyncPreview = SyncCounts & {
  /** Those who are disabled come first, and new users last. */
  changes: SyncChange[];
  leftAlone: SyncException[];
  /** How many are disabled, or get an end date that has passed. */
  losingAccess: number;
  /** They are more than a fifth of the chosen groups, or of all the users concerned. */
  needsConfirmation: boolean;
  /** Changes whenever `changes` does. */
  digest: string;
};
