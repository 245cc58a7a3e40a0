import { z } from "zod";
import { userIdSchema } from "@/contract/admin-users";
import {
  groupChangesSchema,
  groupIdSchema,
  groupListSchema,
  groupUsersSchema,
  newGroupSchema,
} from "@/contract/groups";
import { createGroup, deleteGroup, updateGroup } from "@/core/groups/groups";
import { describeGroup, listGroupNames, listGroups, listGroupsOf } from "@/core/groups/list";
import { listManagedGroups, setManagers } from "@/core/groups/managers";
import { addMembers, removeMembers } from "@/core/groups/members";
import { describePolicyInForce } from "@/core/groups/policy-in-force";
import { readOwnership, withOwnership } from "@/core/scim/ownership";
import { pageOf, singlePageOf } from "@/server/outputs";
import { OWNERSHIP_SHAPE } from "@/server/scim/outputs";
import { provedUsersScopeProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import {
  groupDetailsOutput,
  groupLabelOutput,
  groupOutput,
  listedGroupOutput,
  policyValueOutput,
  userGroupsOutput,
} from "./outputs";

// Every change needs a recent proof, because even leaving a group can loosen a user's policy.
export const adminGroupsProcedures = {
  list: readScopeProcedure
    .input(groupListSchema.prefault({}))
    .output(pageOf(listedGroupOutput.extend(OWNERSHIP_SHAPE)))
    .query(async ({ ctx, input }) => {
      const page = await listGroups(ctx.core, input);
      return { ...page, items: await withOwnership(ctx.core, "groups", page.items) };
    }),

  names: readScopeProcedure
    .output(singlePageOf(groupLabelOutput))
    .query(async ({ ctx }) => ({ items: await listGroupNames(ctx.core), nextCursor: null })),

  get: readScopeProcedure
    .input(groupIdSchema)
    .output(groupDetailsOutput.extend(OWNERSHIP_SHAPE))
    .query(async ({ ctx, input }) => ({
      ...(await describeGroup(ctx.core, input.groupId)),
      directory: await readOwnership(ctx.core, "groups", input.groupId),
    })),

  ofUser: readScopeProcedure
    .input(userIdSchema)
    .output(userGroupsOutput)
    .query(async ({ ctx, input }) => ({
      memberOf: await listGroupsOf(ctx.core, input.userId),
      managerOf: await listManagedGroups(ctx.core, input.userId),
    })),

  policyOfUser: readScopeProcedure
    .input(userIdSchema)
    .output(singlePageOf(policyValueOutput))
    .query(async ({ ctx, input }) => ({
      items: await describePolicyInForce(ctx.core, input.userId),
      nextCursor: null,
    })),

  create: provedUsersScopeProcedure
    .input(newGroupSchema)
    .output(groupOutput)
    .mutation(({ ctx, input }) => createGroup(ctx.core, ctx.actor, input)),

  update: provedUsersScopeProcedure
    .input(groupChangesSchema)
    .output(groupOutput)
    .mutation(({ ctx, input }) => updateGroup(ctx.core, ctx.actor, input.groupId, input)),

  delete: provedUsersScopeProcedure
    .input(groupIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => deleteGroup(ctx.core, ctx.actor, input.groupId)),

  addMembers: provedUsersScopeProcedure
    .input(groupUsersSchema)
    .output(z.object({ added: z.number() }))
    .mutation(async ({ ctx, input }) => ({
      added: await addMembers(ctx.core, ctx.actor, input.groupId, input.userIds),
    })),

  removeMembers: provedUsersScopeProcedure
    .input(groupUsersSchema)
    .output(z.object({ removed: z.number() }))
    .mutation(async ({ ctx, input }) => ({
      removed: await removeMembers(ctx.core, ctx.actor, input.groupId, input.userIds),
    })),

  setManagers: provedUsersScopeProcedure
    .input(groupUsersSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => setManagers(ctx.core, ctx.actor, input.groupId, input.userIds)),
};
