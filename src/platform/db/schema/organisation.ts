import { int, mysqlTable } from "drizzle-orm/mysql-core";
import type { LogoType } from "@/contract/organisation";
import { exact, longText, sha256Hex } from "./columns";

/** At most one row. Whatever is null keeps Portero's own look. */
export const organisation = mysqlTable("organisation", {
  id: int().primaryKey(),
  name: exact(80),
  accentColour: exact(7),
  helpLine: exact(300),
  logoType: exact(16).$type<LogoType>(),
  logoHash: sha256Hex(),
  logoBase64: longText(),
});

/** A row for each optional feature that an admin has switched off. */
export const disabledFeatures = mysqlTable("disabled_features", {
  name: exact(64).primaryKey(),
});

/** The facts of the overview's checklist that no other table shows. */
export const checklistMarks = mysqlTable("checklist_marks", {
  name: exact(32).$type<"backup" | "hidden">().primaryKey(),
});
