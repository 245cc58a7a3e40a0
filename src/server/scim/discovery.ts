// What Portero says of itself (RFC 7643, sections 5 to 7).

import { MAX_SCIM_RESULTS } from "@/contract/scim";
import { GROUP_TYPE, USER_TYPE } from "@/core/scim/schemas";
import type { Core } from "@/platform/core";
import { toScimUrl } from "./respond";

const CORE_URN = "urn:ietf:params:scim:schemas:core:2.0";
const TYPES = [USER_TYPE, GROUP_TYPE];

export function describeProvider(core: Core): object {
  return {
    schemas: [`${CORE_URN}:ServiceProviderConfig`],
    patch: { supported: true },
    bulk: { supported: false, maxOperations: 0, maxPayloadSize: 0 },
    filter: { supported: true, maxResults: MAX_SCIM_RESULTS },
    changePassword: { supported: false },
    sort: { supported: false },
    etag: { supported: false },
    authenticationSchemes: [
      {
        type: "oauthbearertoken",
        name: "API key",
        description: "A Portero API key with the scope scim, sent as a bearer token.",
      },
    ],
    meta: {
      resourceType: "ServiceProviderConfig",
      location: toScimUrl(core, "/ServiceProviderConfig"),
    },
  };
}

export function describeResourceTypes(core: Core): Array<{ id: string }> {
  return TYPES.map(({ name, endpoint, schema, extensions }) => ({
    schemas: [`${CORE_URN}:ResourceType`],
    id: name,
    name,
    description: schema.description,
    endpoint,
    schema: schema.id,
    schemaExtensions: extensions.map(({ id }) => ({ schema: id, required: false })),
    meta: { resourceType: "ResourceType", location: toScimUrl(core, `/ResourceTypes/${name}`) },
  }));
}

export function describeSchemas(core: Core): Array<{ id: string }> {
  return TYPES.flatMap(({ schema, extensions }) => [schema, ...extensions]).map((schema) => ({
    schemas: [`${CORE_URN}:Schema`],
    ...schema,
    meta: { resourceType: "Schema", location: toScimUrl(core, `/Schemas/${schema.id}`) },
  }));
}
