import { organisationChangesSchema } from "@/contract/organisation-inputs";
import { changeOrganisation } from "@/core/organisation/change";
import { readOrganisationSettings } from "@/core/organisation/read";
import { provedAdminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { organisationOutput } from "./outputs";

export const adminOrganisationProcedures = {
  get: readScopeProcedure
    .output(organisationOutput)
    .query(({ ctx }) => readOrganisationSettings(ctx.core)),

  // It needs a recent proof, because the help line tells everyone whom to trust with their account.
  update: provedAdminProcedure
    .input(organisationChangesSchema)
    .output(organisationOutput)
    .mutation(({ ctx, input }) => changeOrganisation(ctx.core, ctx.actor, input)),
};
