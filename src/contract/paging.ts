import { z } from "zod";

export const pageSchema = z.object({
  cursor: z.string().max(300).nullish(),
  limit: z.int().min(1).max(200).default(50),
});
export type PageRequest = z.infer<typeof pageSchema>;
export type Page<Item> = { items: Item[]; nextCursor: string | null };

export const searchSchema = z.string().trim().max(200).optional();
export const rowIdSchema = z.int().positive();

export const timeRangeShape = {
  from: z.iso.datetime({ offset: true }).optional(),
  to: z.iso.datetime({ offset: true }).optional(),
};
