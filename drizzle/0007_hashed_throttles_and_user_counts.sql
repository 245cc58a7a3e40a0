CREATE TABLE `user_counts` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`kind` varchar(24) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`count` double NOT NULL,
	`counted_at` datetime(3) NOT NULL,
	CONSTRAINT `user_counts_user_id_kind_pk` PRIMARY KEY(`user_id`,`kind`)
);
--> statement-breakpoint
ALTER TABLE `user_counts` ADD CONSTRAINT `user_counts_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
DELETE FROM `throttles` WHERE `scope` IN ('password', 'password_from_network', 'mail_request');
