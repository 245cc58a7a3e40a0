CREATE TABLE `checklist_marks` (
	`name` varchar(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `checklist_marks_name` PRIMARY KEY(`name`)
);
--> statement-breakpoint
CREATE TABLE `disabled_features` (
	`name` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `disabled_features_name` PRIMARY KEY(`name`)
);
--> statement-breakpoint
CREATE TABLE `organisation` (
	`id` int NOT NULL,
	`name` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`accent_colour` varchar(7) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`help_line` varchar(300) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`logo_type` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`logo_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`logo_base64` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci,
	CONSTRAINT `organisation_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
-- An installation that has users already is past its first steps.
INSERT IGNORE INTO `checklist_marks` (`name`) SELECT 'hidden' FROM `users` LIMIT 1;
