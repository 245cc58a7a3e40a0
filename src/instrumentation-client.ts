import { surviveTranslation } from "@/ui/shell/survive-translation";

// Next.js runs this before any page. Zod would otherwise try `new Function`, which our
// Content-Security-Policy reports. Calling `z.config` here would put Zod into every page.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });

surviveTranslation();
