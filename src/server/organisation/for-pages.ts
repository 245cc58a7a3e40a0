import { DEFAULT_ORGANISATION } from "@/contract/organisation";
import { readOrganisation } from "@/core/organisation/read";
import { withLastKnown } from "@/server/last-known";

/** Like `readOrganisation`, but it also answers while the database is down. */
export const readOrganisationForPage = withLastKnown(readOrganisation, DEFAULT_ORGANISATION);
