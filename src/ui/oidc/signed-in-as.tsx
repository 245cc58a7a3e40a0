import type { ReactNode } from "react";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
import { Avatar } from "@/ui/kit/avatar";

export function SignedInAs({ user }: { user: SignInNames & { name: string } }): ReactNode {
  return (
    <div className="flex items-center gap-3 rounded-xl bg-sunken px-4 py-3">
      <Avatar name={user.name} />
      <div className="min-w-0 wrap-anywhere">
        <p className="font-medium">{user.name}</p>
        <p translate="no" className="text-sm text-muted">
          {signInNameOf(user)}
        </p>
      </div>
    </div>
  );
}
