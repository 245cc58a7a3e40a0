import { z } from "zod";

export const featureSwitchOutput = z.object({ name: z.string(), enabled: z.boolean() });
