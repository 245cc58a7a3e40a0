// These tests only parse input. No app is registered, and nothing opens a socket.

import { expect, test } from "vitest";
import { listInputProblems } from "@/server/input-problems";
import { appChangesInput, newAppInput } from "./inputs";

const appId = "0b0e7a52-6f4e-4c56-9d0c-3a5f1f6f2b11";

test.each([
  ["http://169.254.169.254/logout", "forbidden_ip"],
  ["http://0xa9fea9fe/logout", "forbidden_ip"],
  ["http://[fe80::1]/logout", "forbidden_ip"],
  ["not a URL", "invalid_url"],
  ["http://10.0.0.5/logout", undefined],
  [null, undefined],
])("the logout URL %s has the problem %s", (backchannelLogoutUri, code) => {
  const oidc = { redirectUris: ["https://app.example.org/callback"], backchannelLogoutUri };
  for (const schema of [newAppInput, appChangesInput]) {
    const { error } = schema.safeParse({ appId, name: "App", oidc });
    expect(listInputProblems(error?.issues ?? [])).toEqual(
      code ? [{ path: "oidc.backchannelLogoutUri", code, values: {} }] : [],
    );
  }
});
