CREATE TABLE `directory_groups` (
	`group_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`external_id` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`updated_at` datetime(3) NOT NULL,
	`removed_at` datetime(3),
	CONSTRAINT `directory_groups_group_id` PRIMARY KEY(`group_id`)
);
--> statement-breakpoint
CREATE TABLE `directory_users` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_name_key` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`attributes` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`external_id` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`updated_at` datetime(3) NOT NULL,
	`removed_at` datetime(3),
	CONSTRAINT `directory_users_user_id` PRIMARY KEY(`user_id`),
	CONSTRAINT `directory_users_userNameKey_unique` UNIQUE(`user_name_key`)
);
--> statement-breakpoint
ALTER TABLE `directory_groups` ADD CONSTRAINT `directory_groups_group_id_user_groups_id_fk` FOREIGN KEY (`group_id`) REFERENCES `user_groups`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `directory_users` ADD CONSTRAINT `directory_users_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX `directory_groups_external_id` ON `directory_groups` (`external_id`);--> statement-breakpoint
CREATE INDEX `directory_users_external_id` ON `directory_users` (`external_id`);