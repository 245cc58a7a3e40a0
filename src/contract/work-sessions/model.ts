/** Shared by forms and the server. This file has no imports, so pages load it cheaply. */
export const PLANT_PROFILES = ["tipo_a", "tipo_b", "acoplada"] as const;
export type PlantProfile = (typeof PLANT_PROFILES)[number];

export const CONTROL_MODES = ["controlled", "observed"] as const;
export type ControlMode = (typeof CONTROL_MODES)[number];

export const AUTHOR_ROLES = ["user", "assistant", "system"] as const;
export type AuthorRole = (typeof AUTHOR_ROLES)[number];

export type BoundSide = "lower" | "upper";
export type Bounds = Record<BoundSide, number | null>;

export const MAX_PURPOSE_LENGTH = 2000;
export const MAX_TEXT_LENGTH = 10_000;
export const MAX_LABEL_LENGTH = 100;
export const MAX_METRICS = 20;
export const MAX_READINGS_PER_CALL = 5000;

const MAX_TITLE_LENGTH = 120;

/** The start of the purpose, short enough for a heading. */
export function titleOf({ purpose }: { purpose: string }): string {
  const title = [...purpose.replace(/\n.*/s, "")].slice(0, MAX_TITLE_LENGTH).join("");
  return title === purpose ? title : `${title.trimEnd()}…`;
}
