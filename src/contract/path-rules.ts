/** Who may open a path. `users` is everyone who may open the app. */
export const PATH_ACCESS = ["open", "users", "groups", "admins"] as const;
export type PathAccess = (typeof PATH_ACCESS)[number];

/** A rule for one path of a guarded app, and for everything below it. */
export type PathRule = {
  path: string;
  /** Null leaves it to the rule above, for a rule that only marks background requests. */
  access: PathAccess | null;
  /** Empty unless `access` is `groups`. */
  groupIds: string[];
  /** Whether its requests leave the idle timeout running. */
  background: boolean;
};
