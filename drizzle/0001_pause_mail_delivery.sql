CREATE TABLE `mail_delivery` (
	`id` int NOT NULL,
	`claimed_by` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`claimed_until` datetime(3),
	`pause` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`retry_at` datetime(3),
	CONSTRAINT `mail_delivery_id` PRIMARY KEY(`id`)
);
