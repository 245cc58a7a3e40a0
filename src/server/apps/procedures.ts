import { z } from "zod";
import { appIdSchema } from "@/contract/apps";
import { examAllowsApp } from "@/contract/exam-locks";
import { pageSchema } from "@/contract/paging";
import { listOpenableApps } from "@/core/apps/groups";
import { deleteApp, listApps, registerApp, renewAppSecret, updateApp } from "@/core/apps/registry";
import { pageOf, singlePageOf } from "@/server/outputs";
import {
  browserProcedure,
  provedAdminProcedure,
  readScopeProcedure,
} from "@/server/trpc/procedures";
import { appChangesInput, newAppInput } from "./inputs";
import { appOutput, appWithSecretOutput, openableAppOutput, serverOutput } from "./outputs";

export const accountAppsProcedures = {
  list: browserProcedure.output(singlePageOf(openableAppOutput)).query(async ({ ctx }) => ({
    items: (await listOpenableApps(ctx.core, ctx.user.id)).filter(({ id }) =>
      examAllowsApp(ctx.session.exam, id),
    ),
    nextCursor: null,
  })),
};

export const adminAppsProcedures = {
  list: readScopeProcedure
    .input(pageSchema.prefault({}))
    .output(pageOf(appOutput))
    .query(({ ctx, input }) => listApps(ctx.core, input)),

  /** What a proxy's configuration needs to know about this server. */
  server: readScopeProcedure.output(serverOutput).query(({ ctx }) => {
    const { appUrl, host, port, trustedProxies } = ctx.core.config;
    const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
    const hostAndPort = reachable.includes(":") ? `[${reachable}]:${port}` : `${reachable}:${port}`;
    return { appUrl, address: hostAndPort, trustsProxies: trustedProxies.length > 0 };
  }),

  create: provedAdminProcedure
    .input(newAppInput)
    .output(appWithSecretOutput)
    .mutation(({ ctx, input }) => registerApp(ctx.core, ctx.actor, input)),

  update: provedAdminProcedure
    .input(appChangesInput)
    .output(appOutput)
    .mutation(({ ctx, input }) => updateApp(ctx.core, ctx.actor, input.appId, input)),

  renewSecret: provedAdminProcedure
    .input(appIdSchema)
    .output(appWithSecretOutput)
    .mutation(({ ctx, input }) => renewAppSecret(ctx.core, ctx.actor, input.appId)),

  delete: provedAdminProcedure
    .input(appIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => deleteApp(ctx.core, ctx.actor, input.appId)),
};
