import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { emailSchema } from "@/contract/users";
import { listFailedMail, retryQueuedMailNow } from "@/core/mail/outbox";
import { reportPause } from "@/core/mail/pause";
import { sendTestMail } from "@/core/mail/send";
import { pageOf } from "@/server/outputs";
import { adminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { failedMailOutput, mailStatusOutput } from "./outputs";

export const adminMailProcedures = {
  status: readScopeProcedure
    .output(mailStatusOutput)
    .query(async ({ ctx }) => ({ pause: await reportPause(ctx.core) })),
  listFailed: readScopeProcedure
    .input(pageSchema.prefault({}))
    .output(pageOf(failedMailOutput))
    .query(({ ctx, input }) => listFailedMail(ctx.core, input)),
  retryNow: adminProcedure.output(z.void()).mutation(({ ctx }) => retryQueuedMailNow(ctx.core)),
  sendTest: adminProcedure
    .input(z.object({ to: emailSchema.optional() }).prefault({}))
    .output(z.void())
    .mutation(({ ctx: { core, user, session }, input }) =>
      sendTestMail(core, {
        email: input.to ?? user.email,
        name: user.name,
        locale: session.locale,
      }),
    ),
};
