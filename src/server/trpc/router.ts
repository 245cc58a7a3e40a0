import { router } from "./procedures";
import { accountRouter } from "./routers/account";
import { adminRouter } from "./routers/admin";
import { authRouter } from "./routers/auth";
import { workSessionRouter } from "./routers/work-sessions/router";

export const appRouter = router({
  auth: authRouter,
  account: accountRouter,
  admin: adminRouter,
  session: workSessionRouter,
});

export type AppRouter = typeof appRouter;
