/**
 * The checks that zod does not have, by their public code. Give one as the message of a `refine`
 * or a `regex`: the server finds the code by the message. Pages show `common.problems.CODE`.
 */
export const RULES = {
  invalid_email: "must be an email address",
  invalid_username: "must start with a letter or digit, and have only those and . _ - + '",
  email_or_username: "is required unless the user has a user name",
  invalid_ip: "must be an IP address",
  invalid_network: "must be an IP address or a range such as 192.168.1.0/24",
  not_after_start: "must be after the start, and in the future",
  not_after_end: "must be after the present end",
  invalid_origin: "must be an origin such as https://exam.example.org, with no path or wildcard",
  invalid_url: "must be a whole URL such as https://app.example.org/callback, with no # or *",
  forbidden_ip: "must not name a link-local, metadata or reserved IP address",
  public_client_only: "must start with http:// or https://, unless the app is a public client",
  invalid_path: "must be a path such as /staff, with no query, wildcard, dot segment or ; \\ %",
  repeated_path: "must not be the path of another rule, whatever its case or accents",
  rule_without_effect: "is required unless the rule marks background requests",
  groups_for_access: "must name a group if access is groups, and be empty otherwise",
  invalid_time_zone: "must be an IANA time zone",
  invalid_unicode: "must be valid Unicode",
  invalid_base64url: "must be base64url",
  invalid_colour: "must be a colour such as #1c5a48",
  invalid_json: "must be JSON",
  invalid_cursor: "must be a nextCursor of this list",
  control_characters: "must not contain control characters",
  time_out_of_range: "must be from 1970 to 2199",
  not_in_future: "must be in the future",
  above_upper_bound: "must not be above the upper bound",
  after_range_end: "must not be after the end of the range",
  several_columns: "must name one column, unless the field is a state or groups",
  needs_sync: "is only for a sync",
  not_rising: "must be in rising order",
} as const;

export type Rule = keyof typeof RULES;

/** The public codes of zod's own checks. `invalid` is for whatever has no better one. */
export const BUILT_IN_PROBLEMS = [
  "required",
  "wrong_type",
  "not_integer",
  "too_short",
  "too_long",
  "too_small",
  "too_big",
  "not_above",
  "not_below",
  "too_few",
  "too_many",
  "not_an_option",
  "invalid_time",
  "unknown_field",
  "invalid",
] as const;

export type ProblemCode = Rule | (typeof BUILT_IN_PROBLEMS)[number];

/** What is wrong with one field of an input. */
export type InputProblem = {
  /** Such as `readings.1.value`. It is empty for the input as a whole. */
  path: string;
  code: ProblemCode;
  /** Values for the code's sentence, such as `min`. Never what the caller sent. */
  values: Record<string, string | number>;
};
