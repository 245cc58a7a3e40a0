import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { emailSchema } from "@/contract/users";
import { listFailedMail, retryQueuedMailNow } from "@/core/mail/outbox";
import { reportPause } from "@/core/mail/pause";
import { sendTestMail } from "@/core/mail/send";
import { adminProcedure } from "@/server/trpc/procedures";

export const adminMailProcedures = {
  status: adminProcedure.query(async ({ ctx }) => ({ pause: await reportPause(ctx.core) })),
  listFailed: adminProcedure
    .input(pageSchema.prefault({}))
    .query(({ ctx, input }) => listFailedMail(ctx.core, input)),
  retryNow: adminProcedure.mutation(({ ctx }) => retryQueuedMailNow(ctx.core)),
  sendTest: adminProcedure
    .input(z.object({ to: emailSchema.optional() }).prefault({}))
    .mutation(({ ctx: { core, user, session }, input }) =>
      sendTestMail(core, {
        email: input.to ?? user.email,
        name: user.name,
        locale: session.locale,
      }),
    ),
};
