import type { ReactNode } from "react";
import { requireUser } from "../lib/session";

export default async function Home(): Promise<ReactNode> {
  const user = await requireUser();
  return (
    <main>
      <h1>Signed in as {user.name}</h1>
      <form method="post" action="/logout">
        <button type="submit">Sign out</button>
      </form>
    </main>
  );
}
