import { groupLabelsOf, NO_GROUPS } from "@/contract/groups";
import type { ScimObject } from "@/contract/scim";
import type { Actor } from "@/core/audit/record";
import {
  createDirectoryGroup,
  patchDirectoryGroup,
  removeDirectoryGroup,
  replaceDirectoryGroup,
} from "@/core/scim/change-groups";
import { editDirectoryUser, removeDirectoryUser } from "@/core/scim/change-users";
import { createDirectoryUser } from "@/core/scim/create-user";
import type { Found, Search } from "@/core/scim/filter-sql";
import {
  type DirectoryGroup,
  getDirectoryGroup,
  listListedMembers,
  searchGroups,
  toGroupAttributes,
} from "@/core/scim/find-groups";
import { getDirectoryUser, searchUsers } from "@/core/scim/find-users";
import { applyOperations, type Operation } from "@/core/scim/patch";
import { GROUP_TYPE, type ResourceType, USER_TYPE } from "@/core/scim/schemas";
import { type DirectoryUser, toUserAttributes } from "@/core/scim/user-fields";
import type { Core } from "@/platform/core";
import { isProjected, type Projection } from "./projection";
import { toScimUrl } from "./respond";

/** A record as SCIM shows it, before `schemas` and `meta` are added. */
export type Described = { id: string; createdAt: Date; updatedAt?: Date; attributes: ScimObject };

/** What the routes need of one kind of resource. */
export type Resource<Item> = {
  type: ResourceType;
  /** Whether a PATCH is answered with the resource. A group's members would make that slow. */
  answersPatch: boolean;
  search(core: Core, search: Search): Promise<Found<Item>>;
  get(core: Core, id: string): Promise<Item>;
  create(core: Core, actor: Actor, resource: ScimObject): Promise<Item>;
  replace(core: Core, actor: Actor, id: string, resource: ScimObject): Promise<Item>;
  patch(core: Core, actor: Actor, id: string, operations: Operation[]): Promise<Item>;
  remove(core: Core, actor: Actor, id: string): Promise<void>;
  describe(core: Core, items: Item[], projection: Projection): Promise<Described[]>;
};

function toReference(core: Core, type: ResourceType, to: { id: string; name: string }): ScimObject {
  return { value: to.id, $ref: toScimUrl(core, `${type.endpoint}/${to.id}`), display: to.name };
}

export const USERS: Resource<DirectoryUser> = {
  type: USER_TYPE,
  answersPatch: true,
  search: searchUsers,
  get: getDirectoryUser,
  create: createDirectoryUser,
  replace: (core, actor, id, resource) => editDirectoryUser(core, actor, id, () => resource),
  patch: (core, actor, id, operations) =>
    editDirectoryUser(core, actor, id, (present) => applyOperations(present, operations)),
  remove: removeDirectoryUser,
  describe: async (core, items) =>
    items.map((item) => {
      const { id, createdAt } = item.user;
      const groups = groupLabelsOf(item.user.groups ?? NO_GROUPS).map((group) =>
        toReference(core, GROUP_TYPE, group),
      );
      const attributes = { ...toUserAttributes(item), groups };
      return { id, createdAt, updatedAt: item.owned?.updatedAt, attributes };
    }),
};

export const GROUPS: Resource<DirectoryGroup> = {
  type: GROUP_TYPE,
  answersPatch: false,
  search: searchGroups,
  get: getDirectoryGroup,
  create: createDirectoryGroup,
  replace: replaceDirectoryGroup,
  patch: patchDirectoryGroup,
  remove: removeDirectoryGroup,
  async describe(core, items, projection) {
    const ids = items.map(({ group }) => group.id);
    const byGroup = isProjected(projection, "members")
      ? await listListedMembers(core, ids)
      : undefined;
    return items.map((item) => {
      const { id, createdAt } = item.group;
      const members = byGroup
        ?.get(id)
        ?.map((user) => ({ ...toReference(core, USER_TYPE, user), type: "User" }));
      const attributes = { ...toGroupAttributes(item), members };
      return { id, createdAt, updatedAt: item.owned?.updatedAt, attributes };
    });
  },
};
