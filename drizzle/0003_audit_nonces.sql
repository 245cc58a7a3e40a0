ALTER TABLE `audit_chain` ADD `removed_through` datetime(3);--> statement-breakpoint
ALTER TABLE `audit_events` ADD `nonce` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;