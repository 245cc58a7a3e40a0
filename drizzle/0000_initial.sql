CREATE TABLE `alerts` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`kind` varchar(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`subject` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`first_at` datetime(3) NOT NULL,
	`last_at` datetime(3) NOT NULL,
	`evidence` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`status` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL DEFAULT 'open',
	`closed_at` datetime(3),
	`closed_by` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `alerts_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `anomaly_scans` (
	`id` int NOT NULL,
	`scanned_at` datetime(3) NOT NULL,
	CONSTRAINT `anomaly_scans_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `token_addresses` (
	`token_id` bigint NOT NULL,
	`address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`seen_at` datetime(3) NOT NULL,
	CONSTRAINT `token_addresses_token_id_address_pk` PRIMARY KEY(`token_id`,`address`)
);
--> statement-breakpoint
CREATE TABLE `audit_chain` (
	`id` int NOT NULL,
	`start_sequence` bigint NOT NULL,
	`start_hash` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`head_sequence` bigint NOT NULL,
	`head_hash` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`mac` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `audit_chain_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `audit_events` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`at` datetime(3) NOT NULL,
	`kind` varchar(48) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`actor_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`actor_email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`subject_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`subject_email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`user_agent` varchar(400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`details` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`mac` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`sequence` bigint,
	`chain_hash` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `audit_events_id` PRIMARY KEY(`id`),
	CONSTRAINT `audit_events_sequence_unique` UNIQUE(`sequence`)
);
--> statement-breakpoint
CREATE TABLE `access_log` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`at` datetime(3) NOT NULL,
	`token_id` bigint,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`endpoint` varchar(120) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`method` varchar(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`outcome` varchar(24) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`count` int NOT NULL DEFAULT 1,
	`fold_key` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `access_log_id` PRIMARY KEY(`id`),
	CONSTRAINT `access_log_foldKey_unique` UNIQUE(`fold_key`)
);
--> statement-breakpoint
CREATE TABLE `device_tokens` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`device_id` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`device_name` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci,
	`device_os` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci,
	`app_version` varchar(50) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci,
	`created_at` datetime(3) NOT NULL,
	`expires_at` datetime(3) NOT NULL,
	`last_used_at` datetime(3) NOT NULL,
	`last_address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`request_count` bigint NOT NULL DEFAULT 0,
	`minute_count` int NOT NULL DEFAULT 0,
	`previous_minute_count` int NOT NULL DEFAULT 0,
	`revoked_at` datetime(3),
	`revoke_reason` varchar(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `device_tokens_id` PRIMARY KEY(`id`),
	CONSTRAINT `device_tokens_secretHash_unique` UNIQUE(`secret_hash`)
);
--> statement-breakpoint
CREATE TABLE `app_passes` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`app_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`origin` varchar(300) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`session_id` bigint NOT NULL,
	`session_version` int NOT NULL,
	`challenge` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`code_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`code_expires_at` datetime(3),
	`cookie_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `app_passes_id` PRIMARY KEY(`id`),
	CONSTRAINT `app_passes_codeHash_unique` UNIQUE(`code_hash`),
	CONSTRAINT `app_passes_cookieHash_unique` UNIQUE(`cookie_hash`)
);
--> statement-breakpoint
CREATE TABLE `guarded_apps` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`name` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`origins` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`accepts_tokens` boolean NOT NULL,
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`secret_created_at` datetime(3) NOT NULL,
	`created_at` datetime(3) NOT NULL,
	CONSTRAINT `guarded_apps_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `identities` (
	`id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`issuer` varchar(500) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`subject` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`created_at` datetime(3) NOT NULL,
	`last_used_at` datetime(3),
	CONSTRAINT `identities_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `passkeys` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`credential_id_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`credential_id` varchar(1400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`public_key` varchar(2000) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`sign_count` bigint NOT NULL,
	`transports` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`name` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`created_at` datetime(3) NOT NULL,
	`last_used_at` datetime(3),
	CONSTRAINT `passkeys_id` PRIMARY KEY(`id`),
	CONSTRAINT `passkeys_credentialIdHash_unique` UNIQUE(`credential_id_hash`)
);
--> statement-breakpoint
CREATE TABLE `recovery_codes` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`code_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `recovery_codes_user_id_code_hash_pk` PRIMARY KEY(`user_id`,`code_hash`)
);
--> statement-breakpoint
CREATE TABLE `spent_challenges` (
	`challenge_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`expires_at` datetime(3) NOT NULL,
	CONSTRAINT `spent_challenges_challenge_hash` PRIMARY KEY(`challenge_hash`)
);
--> statement-breakpoint
CREATE TABLE `totp_factors` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_seed` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`enrolled_by` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`confirmed_at` datetime(3),
	`last_used_step` bigint NOT NULL DEFAULT 0,
	CONSTRAINT `totp_factors_user_id` PRIMARY KEY(`user_id`)
);
--> statement-breakpoint
CREATE TABLE `browser_sessions` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`method` varchar(24) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`address` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_agent` varchar(400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`earlier_clients` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`used_by_app` boolean NOT NULL DEFAULT false,
	`created_at` datetime(3) NOT NULL,
	`proved_at` datetime(3) NOT NULL,
	`renewed_at` datetime(3),
	`last_active_at` datetime(3) NOT NULL,
	`last_seen_at` datetime(3) NOT NULL,
	`ended_at` datetime(3),
	`end_reason` varchar(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`ended_by_user_agent` varchar(400) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `browser_sessions_id` PRIMARY KEY(`id`),
	CONSTRAINT `browser_sessions_secretHash_unique` UNIQUE(`secret_hash`)
);
--> statement-breakpoint
CREATE TABLE `pending_sign_ins` (
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`credential_version` int NOT NULL,
	`method` varchar(24) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`second_factor_passed` boolean NOT NULL,
	`link_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`expires_at` datetime(3) NOT NULL,
	CONSTRAINT `pending_sign_ins_secret_hash` PRIMARY KEY(`secret_hash`)
);
--> statement-breakpoint
CREATE TABLE `key_generations` (
	`generation` int NOT NULL,
	`fingerprint` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_root` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `key_generations_generation` PRIMARY KEY(`generation`)
);
--> statement-breakpoint
CREATE TABLE `locks` (
	`name` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`lock_count` bigint NOT NULL DEFAULT 0,
	`next_run_at` datetime(3),
	CONSTRAINT `locks_name` PRIMARY KEY(`name`)
);
--> statement-breakpoint
CREATE TABLE `mail_outbox` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`recipient` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`template` varchar(48) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`encrypted_body` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci,
	`status` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`attempts` int NOT NULL DEFAULT 0,
	`last_error` varchar(500) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`created_at` datetime(3) NOT NULL,
	`next_attempt_at` datetime(3) NOT NULL,
	CONSTRAINT `mail_outbox_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `policy` (
	`id` int NOT NULL,
	`settings` varchar(2000) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `policy_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `request_counts` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`count` int NOT NULL,
	`window_start` datetime(3) NOT NULL,
	CONSTRAINT `request_counts_user_id` PRIMARY KEY(`user_id`)
);
--> statement-breakpoint
CREATE TABLE `throttles` (
	`subject` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`scope` varchar(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`id` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`failures` double NOT NULL,
	`last_failure_at` datetime(3) NOT NULL,
	`blocked_until` datetime(3),
	CONSTRAINT `throttles_id` PRIMARY KEY(`id`)
);
--> statement-breakpoint
CREATE TABLE `known_devices` (
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`network` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`device_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`last_seen_at` datetime(3) NOT NULL,
	CONSTRAINT `known_devices_user_id_network_device_hash_pk` PRIMARY KEY(`user_id`,`network`,`device_hash`)
);
--> statement-breakpoint
CREATE TABLE `links` (
	`secret_hash` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`purpose` varchar(24) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`new_email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`expires_at` datetime(3) NOT NULL,
	CONSTRAINT `links_secret_hash` PRIMARY KEY(`secret_hash`)
);
--> statement-breakpoint
CREATE TABLE `users` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`email` varchar(254) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`name` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`name_after_first_word` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci GENERATED ALWAYS AS (substring(name, locate(' ', name) + 1)) STORED,
	`name_last_word` varchar(200) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci GENERATED ALWAYS AS (substring_index(name, ' ', -1)) STORED,
	`role` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`active` boolean NOT NULL DEFAULT true,
	`locale` varchar(8) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`password_hash` varchar(512) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	`temporary_password_expires_at` datetime(3),
	`must_change_password` boolean NOT NULL DEFAULT false,
	`password_changed_at` datetime(3) NOT NULL,
	`session_version` int NOT NULL DEFAULT 1,
	`credential_version` int NOT NULL DEFAULT 1,
	`max_browser_sessions` int,
	`is_seed` boolean NOT NULL DEFAULT false,
	`last_sign_in_at` datetime(3),
	`duplicates_seen_at` datetime(3),
	`created_at` datetime(3) NOT NULL,
	`lock_count` bigint NOT NULL DEFAULT 0,
	CONSTRAINT `users_id` PRIMARY KEY(`id`),
	CONSTRAINT `users_email_unique` UNIQUE(`email`)
);
--> statement-breakpoint
CREATE TABLE `work_alerts` (
	`arrival` bigint AUTO_INCREMENT NOT NULL,
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`work_session_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`at` datetime(3) NOT NULL,
	`metric` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`value` double NOT NULL,
	`side` varchar(8) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`bound` double NOT NULL,
	`acknowledged_at` datetime(3),
	CONSTRAINT `work_alerts_arrival` PRIMARY KEY(`arrival`),
	CONSTRAINT `work_alerts_id_unique` UNIQUE(`id`)
);
--> statement-breakpoint
CREATE TABLE `work_markers` (
	`arrival` bigint AUTO_INCREMENT NOT NULL,
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`work_session_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`at` datetime(3) NOT NULL,
	`label` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	CONSTRAINT `work_markers_arrival` PRIMARY KEY(`arrival`),
	CONSTRAINT `work_markers_id_unique` UNIQUE(`id`)
);
--> statement-breakpoint
CREATE TABLE `work_messages` (
	`arrival` bigint AUTO_INCREMENT NOT NULL,
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`work_session_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`at` datetime(3) NOT NULL,
	`role` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`text` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	CONSTRAINT `work_messages_arrival` PRIMARY KEY(`arrival`),
	CONSTRAINT `work_messages_id_unique` UNIQUE(`id`)
);
--> statement-breakpoint
CREATE TABLE `work_metric_readings` (
	`metric_id` bigint NOT NULL,
	`at` datetime(3) NOT NULL,
	`arrival` bigint AUTO_INCREMENT NOT NULL,
	`value` double NOT NULL,
	CONSTRAINT `work_metric_readings_metric_id_at_arrival_pk` PRIMARY KEY(`metric_id`,`at`,`arrival`),
	CONSTRAINT `work_metric_readings_arrival_unique` UNIQUE(`arrival`)
);
--> statement-breakpoint
CREATE TABLE `work_metrics` (
	`id` bigint AUTO_INCREMENT NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`work_session_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`name` varchar(100) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`lower` double,
	`upper` double,
	`breach` varchar(8) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,
	CONSTRAINT `work_metrics_id` PRIMARY KEY(`id`),
	CONSTRAINT `work_metrics_name` UNIQUE(`work_session_id`,`name`)
);
--> statement-breakpoint
CREATE TABLE `work_sessions` (
	`id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`user_id` varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`purpose` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`limits` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`ethics` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`search_text` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci NOT NULL,
	`plant_profile` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`control_mode` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
	`is_demo` boolean NOT NULL,
	`created_at` datetime(3) NOT NULL,
	`updated_at` datetime(3) NOT NULL,
	CONSTRAINT `work_sessions_user_id_created_at_id_pk` PRIMARY KEY(`user_id`,`created_at`,`id`),
	CONSTRAINT `work_sessions_id_unique` UNIQUE(`id`)
);
--> statement-breakpoint
ALTER TABLE `app_passes` ADD CONSTRAINT `app_passes_app_id_guarded_apps_id_fk` FOREIGN KEY (`app_id`) REFERENCES `guarded_apps`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `app_passes` ADD CONSTRAINT `app_passes_session_id_browser_sessions_id_fk` FOREIGN KEY (`session_id`) REFERENCES `browser_sessions`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `identities` ADD CONSTRAINT `identities_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `passkeys` ADD CONSTRAINT `passkeys_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `recovery_codes` ADD CONSTRAINT `recovery_codes_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `totp_factors` ADD CONSTRAINT `totp_factors_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `pending_sign_ins` ADD CONSTRAINT `pending_sign_ins_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `known_devices` ADD CONSTRAINT `known_devices_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `links` ADD CONSTRAINT `links_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_alerts` ADD CONSTRAINT `work_alerts_work_session_id_work_sessions_id_fk` FOREIGN KEY (`work_session_id`) REFERENCES `work_sessions`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_markers` ADD CONSTRAINT `work_markers_work_session_id_work_sessions_id_fk` FOREIGN KEY (`work_session_id`) REFERENCES `work_sessions`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_messages` ADD CONSTRAINT `work_messages_work_session_id_work_sessions_id_fk` FOREIGN KEY (`work_session_id`) REFERENCES `work_sessions`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_metric_readings` ADD CONSTRAINT `work_metric_readings_metric_id_work_metrics_id_fk` FOREIGN KEY (`metric_id`) REFERENCES `work_metrics`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_metrics` ADD CONSTRAINT `work_metrics_work_session_id_work_sessions_id_fk` FOREIGN KEY (`work_session_id`) REFERENCES `work_sessions`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE `work_sessions` ADD CONSTRAINT `work_sessions_user_id_users_id_fk` FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX `alerts_subject` ON `alerts` (`kind`,`subject`);--> statement-breakpoint
CREATE INDEX `alerts_status` ON `alerts` (`status`,`kind`);--> statement-breakpoint
CREATE INDEX `alerts_time` ON `alerts` (`last_at`);--> statement-breakpoint
CREATE INDEX `token_addresses_time` ON `token_addresses` (`seen_at`);--> statement-breakpoint
CREATE INDEX `audit_events_time` ON `audit_events` (`at`);--> statement-breakpoint
CREATE INDEX `audit_events_kind` ON `audit_events` (`kind`,`at`);--> statement-breakpoint
CREATE INDEX `audit_events_subject` ON `audit_events` (`subject_id`,`at`);--> statement-breakpoint
CREATE INDEX `audit_events_actor` ON `audit_events` (`actor_id`,`at`);--> statement-breakpoint
CREATE INDEX `audit_events_subject_email` ON `audit_events` (`subject_email`,`at`);--> statement-breakpoint
CREATE INDEX `audit_events_actor_email` ON `audit_events` (`actor_email`,`at`);--> statement-breakpoint
CREATE INDEX `audit_events_address` ON `audit_events` (`address`,`at`);--> statement-breakpoint
CREATE INDEX `access_log_time` ON `access_log` (`at`);--> statement-breakpoint
CREATE INDEX `access_log_token` ON `access_log` (`token_id`,`at`);--> statement-breakpoint
CREATE INDEX `access_log_user` ON `access_log` (`user_id`,`at`);--> statement-breakpoint
CREATE INDEX `access_log_outcome` ON `access_log` (`outcome`,`at`);--> statement-breakpoint
CREATE INDEX `device_tokens_user` ON `device_tokens` (`user_id`,`revoked_at`);--> statement-breakpoint
CREATE INDEX `device_tokens_revoked` ON `device_tokens` (`revoked_at`,`expires_at`);--> statement-breakpoint
CREATE INDEX `app_passes_code_expiry` ON `app_passes` (`code_expires_at`);--> statement-breakpoint
CREATE INDEX `spent_challenges_expiry` ON `spent_challenges` (`expires_at`);--> statement-breakpoint
CREATE INDEX `browser_sessions_user` ON `browser_sessions` (`user_id`,`ended_at`);--> statement-breakpoint
CREATE INDEX `browser_sessions_ended` ON `browser_sessions` (`ended_at`);--> statement-breakpoint
CREATE INDEX `pending_sign_ins_expiry` ON `pending_sign_ins` (`expires_at`);--> statement-breakpoint
CREATE INDEX `mail_outbox_due` ON `mail_outbox` (`status`,`next_attempt_at`);--> statement-breakpoint
CREATE INDEX `throttles_subject` ON `throttles` (`subject`);--> statement-breakpoint
CREATE INDEX `throttles_time` ON `throttles` (`last_failure_at`);--> statement-breakpoint
CREATE INDEX `known_devices_seen` ON `known_devices` (`last_seen_at`);--> statement-breakpoint
CREATE INDEX `links_expiry` ON `links` (`expires_at`);--> statement-breakpoint
CREATE INDEX `users_role` ON `users` (`role`,`active`,`email`);--> statement-breakpoint
CREATE INDEX `users_active` ON `users` (`active`,`email`);--> statement-breakpoint
CREATE INDEX `users_name` ON `users` (`name`,`email`);--> statement-breakpoint
CREATE INDEX `users_name_after_first_word` ON `users` (`name_after_first_word`,`email`);--> statement-breakpoint
CREATE INDEX `users_name_last_word` ON `users` (`name_last_word`,`email`);--> statement-breakpoint
CREATE INDEX `work_alerts_time` ON `work_alerts` (`work_session_id`,`at`);--> statement-breakpoint
CREATE INDEX `work_markers_time` ON `work_markers` (`work_session_id`,`at`);--> statement-breakpoint
CREATE INDEX `work_messages_time` ON `work_messages` (`work_session_id`,`at`);--> statement-breakpoint
CREATE INDEX `work_sessions_demo` ON `work_sessions` (`is_demo`,`created_at`,`id`);