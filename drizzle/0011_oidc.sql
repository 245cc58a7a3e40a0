CREATE TABLE `oidc_authorizations` (
	`sid` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`app_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`session_id` bigint NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`created_at` datetime(3) NOT NULL,
	`redeemed_at` datetime(3),
	`revoked_at` datetime(3),
	`ended_at` datetime(3),
	CONSTRAINT `oidc_authorizations_sid` PRIMARY KEY(`sid`)
);
--> statement-breakpoint
CREATE TABLE `oidc_signing_keys` (
	`generation` int NOT NULL,
	`kid` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_key` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`created_at` datetime(3) NOT NULL,
	`signs_from` datetime(3) NOT NULL,
	CONSTRAINT `oidc_signing_keys_generation` PRIMARY KEY(`generation`)
);
--> statement-breakpoint
CREATE TABLE `oidc_tokens` (
	`token_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`kind` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`sid` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`scope` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`details` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`created_at` datetime(3) NOT NULL,
	`expires_at` datetime(3) NOT NULL,
	`used_at` datetime(3),
	CONSTRAINT `oidc_tokens_token_hash` PRIMARY KEY(`token_hash`)
);
--> statement-breakpoint
ALTER TABLE `guarded_apps` ADD `oidc` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `second_factor_passed` boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE `users` ADD `verified_email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `oidc_authorizations` ADD CONSTRAINT `oidc_authorizations_app_id_guarded_apps_id_fk` FOREIGN KEY (`app_id`) REFERENCES `guarded_apps`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `oidc_tokens` ADD CONSTRAINT `oidc_tokens_sid_oidc_authorizations_sid_fk` FOREIGN KEY (`sid`) REFERENCES `oidc_authorizations`(`sid`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX `oidc_authorizations_session` ON `oidc_authorizations` (`session_id`,`app_id`);--> statement-breakpoint
CREATE INDEX `oidc_authorizations_user` ON `oidc_authorizations` (`user_id`);--> statement-breakpoint
CREATE INDEX `oidc_authorizations_ended` ON `oidc_authorizations` (`ended_at`,`session_id`);--> statement-breakpoint
CREATE INDEX `oidc_tokens_expiry` ON `oidc_tokens` (`expires_at`);