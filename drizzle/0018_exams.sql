CREATE TABLE `exam_seats` (
	`exam_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`starts_at` datetime(3) NOT NULL,
	`ends_at` datetime(3) NOT NULL,
	`extra_minutes` int NOT NULL DEFAULT 0,
	`excused` boolean NOT NULL DEFAULT false,
	`exemption` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`device_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`seated_at` datetime(3),
	`address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`user_agent` varchar(400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`blocked_count` int NOT NULL DEFAULT 0,
	`blocked_at` datetime(3),
	`blocked_cause` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`blocked_device_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`blocked_address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`blocked_user_agent` varchar(400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`reviewed_at` datetime(3),
	CONSTRAINT `exam_seats_exam_id_user_id_pk` PRIMARY KEY(`exam_id`,`user_id`)
);
--> statement-breakpoint
CREATE TABLE `exams` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`group_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`name` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`starts_at` datetime(3) NOT NULL,
	`ends_at` datetime(3) NOT NULL,
	`closes_at` datetime(3) NOT NULL,
	`stopped` boolean NOT NULL DEFAULT false,
	`networks` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`app_ids` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`created_at` datetime(3) NOT NULL,
	CONSTRAINT `exams_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
ALTER TABLE `users` ADD `exams` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
ALTER TABLE `exam_seats` ADD CONSTRAINT `exam_seats_exam_id_exams_id_fk` FOREIGN KEY (`exam_id`) REFERENCES `exams`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `exam_seats` ADD CONSTRAINT `exam_seats_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `exams` ADD CONSTRAINT `exams_group_id_user_groups_id_fk` FOREIGN KEY (`group_id`) REFERENCES `user_groups`(`id`) ON DELETE set null ON UPDATE no action;--> statement-breakpoint
CREATE INDEX `exam_seats_user` ON `exam_seats` (`user_id`,`ends_at`);--> statement-breakpoint
CREATE INDEX `exams_group` ON `exams` (`group_id`,`starts_at`);--> statement-breakpoint
CREATE INDEX `exams_start` ON `exams` (`starts_at`);--> statement-breakpoint
CREATE INDEX `exams_close` ON `exams` (`closes_at`);