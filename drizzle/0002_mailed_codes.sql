CREATE TABLE `mailed_codes` (
	`session_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`signature` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`expires_at` datetime(3) NOT NULL,
	CONSTRAINT `mailed_codes_session_hash` PRIMARY KEY(`session_hash`)
);
--> statement-breakpoint
ALTER TABLE `mailed_codes` ADD CONSTRAINT `mailed_codes_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX `mailed_codes_expiry` ON `mailed_codes` (`expires_at`);