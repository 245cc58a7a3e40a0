ALTER TABLE `identities` ADD `provisional` boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE `links` ADD `session_id` bigint;--> statement-breakpoint
ALTER TABLE `users` ADD `factors_enrolled_with` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;--> statement-breakpoint
CREATE INDEX `users_factors_enrolled_with` ON `users` (`factors_enrolled_with`);--> statement-breakpoint
UPDATE `users` SET `factors_enrolled_with` = 'temporary_password'
WHERE `temporary_password_expires_at` IS NOT NULL
  AND `password_changed_at` < (
    SELECT MIN(`at`) FROM (
      SELECT `user_id`, `created_at` AS `at` FROM `passkeys`
      UNION ALL SELECT `user_id`, `confirmed_at` FROM `totp_factors`
    ) `factors` WHERE `factors`.`user_id` = `users`.`id`
  );--> statement-breakpoint
UPDATE `users` SET `factors_enrolled_with` = 'unknown_link'
WHERE `factors_enrolled_with` IS NULL AND `last_sign_in_at` IS NULL
  AND (`password_hash` IS NULL OR `temporary_password_expires_at` IS NOT NULL)
  AND `id` IN (SELECT `user_id` FROM `passkeys` UNION SELECT `user_id` FROM `totp_factors`);--> statement-breakpoint
DELETE `identities` FROM `identities` JOIN `users` ON `users`.`id` = `identities`.`user_id`
WHERE `users`.`last_sign_in_at` IS NULL
  AND (NOT `users`.`active` OR `identities`.`email` <> `users`.`email`);--> statement-breakpoint
UPDATE `identities` SET `provisional` = true
WHERE `user_id` IN (SELECT `id` FROM `users` WHERE `last_sign_in_at` IS NULL);
