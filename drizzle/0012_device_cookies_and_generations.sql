ALTER TABLE `app_passes` ADD `generations` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `device_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `generations` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `copied_at` datetime(3);--> statement-breakpoint
ALTER TABLE `pending_sign_ins` ADD `device_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;