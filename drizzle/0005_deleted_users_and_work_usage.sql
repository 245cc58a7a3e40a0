CREATE TABLE `deleted_users` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `deleted_users_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `work_usage` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`bytes` bigint NOT NULL,
	`measured_at` datetime(3),
	CONSTRAINT `work_usage_user_id` PRIMARY KEY(`user_id`)
);
--> statement-breakpoint
ALTER TABLE `work_usage` ADD CONSTRAINT `work_usage_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;