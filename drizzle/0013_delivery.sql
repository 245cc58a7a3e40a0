CREATE TABLE `logout_check_requests` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`app_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `logout_check_requests_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `delivery_destinations` (
	`id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`claimed_by` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`claimed_until` datetime(3),
	`pause` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`retry_at` datetime(3),
	CONSTRAINT `delivery_destinations_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `http_deliveries` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`destination_id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`payload` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`status` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`attempts` int NOT NULL DEFAULT 0,
	`last_error` varchar(500) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`created_at` datetime(3) NOT NULL,
	`next_attempt_at` datetime(3) NOT NULL,
	`finished_at` datetime(3),
	CONSTRAINT `http_deliveries_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `min_idle_seconds` int DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `browser_sessions` ADD `logout_check_at` datetime(3);--> statement-breakpoint
CREATE INDEX `http_deliveries_due` ON `http_deliveries` (`status`,`destination_id`,`next_attempt_at`);--> statement-breakpoint
CREATE INDEX `http_deliveries_destination` ON `http_deliveries` (`destination_id`);--> statement-breakpoint
CREATE INDEX `http_deliveries_finished` ON `http_deliveries` (`finished_at`);--> statement-breakpoint
CREATE INDEX `browser_sessions_logout_check` ON `browser_sessions` (`logout_check_at`);--> statement-breakpoint
INSERT IGNORE INTO `delivery_destinations` (`id`, `pause`, `retry_at`) SELECT 'mail', `pause`, `retry_at` FROM `mail_delivery`;--> statement-breakpoint
DROP TABLE `mail_delivery`;
