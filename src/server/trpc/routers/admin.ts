import { z } from "zod";
import { auditListSchema } from "@/contract/audit";
import { accessLogListSchema, tokenListSchema } from "@/contract/device-tokens";
import { pageSchema, rowIdSchema } from "@/contract/paging";
import { policySchema } from "@/contract/policy";
import { emailSchema, idSchema } from "@/contract/users";
import { changePolicy } from "@/core/administration/change-policy";
import { listEvents } from "@/core/audit/list";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { revokeOneToken } from "@/core/device-tokens/lifecycle";
import { listTokens } from "@/core/device-tokens/list";
import { listFailedMail, retryQueuedMailNow } from "@/core/mail/outbox";
import { reportPause } from "@/core/mail/pause";
import { sendTestMail } from "@/core/mail/send";
import { readPolicy } from "@/core/policy/policy";
import { adminProcedure, provedAdminProcedure, router } from "@/server/trpc/procedures";
import { adminAppsRouter } from "./admin-apps";
import { adminAlertsRouter, adminOverviewRouter } from "./admin-overview";
import { adminUsersRouter } from "./admin-users";

export const adminRouter = router({
  apps: adminAppsRouter,
  users: adminUsersRouter,
  overview: adminOverviewRouter,
  alerts: adminAlertsRouter,

  policy: {
    get: adminProcedure.query(({ ctx }) => readPolicy(ctx.core)),
    update: provedAdminProcedure
      .input(policySchema.partial())
      .mutation(({ ctx, input }) => changePolicy(ctx.core, ctx.actor, input)),
  },

  audit: {
    list: adminProcedure
      .input(auditListSchema.prefault({}))
      .query(({ ctx, input }) => listEvents(ctx.core, input)),
  },

  tokens: {
    list: adminProcedure
      .input(tokenListSchema.prefault({}))
      .query(({ ctx, input }) => listTokens(ctx.core, input)),
    revoke: adminProcedure
      .input(z.object({ userId: idSchema, tokenId: rowIdSchema }))
      .mutation(({ ctx, input }) => revokeOneToken(ctx.core, ctx.actor, input, "ended_by_admin")),
  },

  accessLog: {
    list: adminProcedure
      .input(accessLogListSchema.prefault({}))
      .query(({ ctx, input }) => listAccessLog(ctx.core, input)),
  },

  mail: {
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
  },
});
