CREATE TABLE `provider_logouts` (
	`id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`identity_id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`provider_sid_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`received_at` datetime(3) NOT NULL,
	CONSTRAINT `provider_logouts_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `webhooks` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`url` varchar(2000) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`kinds` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_secret` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_previous_secret` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`secret_created_at` datetime(3) NOT NULL,
	`created_at` datetime(3) NOT NULL,
	CONSTRAINT `webhooks_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `identity_id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `provider_sid_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `pending_sign_ins` ADD `identity_id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `pending_sign_ins` ADD `provider_sid_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
CREATE INDEX `provider_logouts_time` ON `provider_logouts` (`received_at`);--> statement-breakpoint
CREATE INDEX `browser_sessions_identity` ON `browser_sessions` (`identity_id`);--> statement-breakpoint
CREATE INDEX `browser_sessions_provider_sid` ON `browser_sessions` (`provider_sid_hash`);