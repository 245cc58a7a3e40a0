import { rotateSigningKey } from "@/core/oidc/key-rotation";
import { listSigningKeys, type SigningKey } from "@/core/oidc/signing-keys";
import { withCore } from "./core";

type Flags = { immediately?: boolean; json?: boolean };

export async function list({ json }: Flags): Promise<void> {
  print(await withCore(listSigningKeys), json);
}

export async function rotate({ immediately = false, json }: Flags): Promise<void> {
  print(await withCore((core) => rotateSigningKey(core, {}, { immediately })), json);
}

function print(found: SigningKey[], json?: boolean): void {
  const keys = found.map(({ kid, state, createdAt, signsFrom, publishedUntil }) => ({
    ...{ kid, state, createdAt, signsFrom, publishedUntil },
  }));
  if (json) console.log(JSON.stringify(keys));
  else if (keys.length === 0) console.log("No keys. The first is made when an app needs it.");
  else {
    console.log(`${"KEY ID".padEnd(16)}  STATE    ${"SIGNS FROM".padEnd(24)}  PUBLISHED UNTIL`);
    for (const { kid, state, signsFrom, publishedUntil } of keys) {
      const times = `${signsFrom.toISOString()}  ${publishedUntil?.toISOString() ?? "-"}`;
      console.log(`${kid}  ${state.padEnd(7)}  ${times}`);
    }
  }
}
