CREATE TABLE `api_keys` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`name` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`scope` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`requests_per_minute` int NOT NULL,
	`created_by` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`created_at` datetime(3) NOT NULL,
	`expires_at` datetime(3),
	`last_used_at` datetime(3),
	`last_ip` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`revoked_at` datetime(3),
	`revoke_reason` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `api_keys_id` PRIMARY KEY(`id`),
	CONSTRAINT `api_keys_secretHash_unique` UNIQUE(`secret_hash`)
);
