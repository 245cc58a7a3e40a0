import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { findHashProblem, looksLikeUnknownHash, verifyImportedHash } from "./imported-hashes";

const PASSWORD = "señal de humo 7";

// Made by PHP 8.2, Werkzeug 2.2, Passlib 1.7 and Django 3.2. The two scrypt formats are newer than
// those versions, and were made with the Python call that both frameworks use, hashlib.scrypt.
const HASHES = {
  "PHP bcrypt": "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu",
  "PHP crypt 2a": "$2a$04$abcdefghijklmnopqrstuuAwkMsaV1Qkf0QLWW3NJLesJsFho97qC",
  "PHP Argon2i":
    "$argon2i$v=19$m=1024,t=2,p=1$d2hnNXdVLzk0eFFTcFJSOA$5G1zr3ghIbp23V0QVuQDga+1oYscnWS5rnHMco5W774",
  "PHP Argon2id":
    "$argon2id$v=19$m=1024,t=2,p=1$bnRac0wwNVV5Q2ViL2F6Nw$9oV9qZqss8ItKiuZD0hRL8GnzOmiwrnz789jPvy5aQs",
  "Werkzeug SHA-1": "pbkdf2:sha1:1000$G9eT1FmNKhiCckKQ$8920322d782d5770ffee90bb8c344a9ad8eed170",
  "Werkzeug SHA-256":
    "pbkdf2:sha256:1000$rLc8bnPkRBhwBn1A$11dc2dd9ac3046239515df26d63f1a0f8bc82e28b735fb6bb1e7c08d8e98783b",
  "Werkzeug SHA-512":
    "pbkdf2:sha512:1000$FP9SX0j1aRcS8S81$d79484166568af431e3e83237a540484faae7489667f36311eb17e8dd825f45ad3cea6813bdc46e3768d41c85586c568dee2b1999cda1aa2b8cb0390c6005a26",
  "Werkzeug scrypt":
    "scrypt:32768:8:1$Zk3pQ9vLx2Rt7YbN$b1de6cf187aa86f3d3a3185d7b05054aa5b2700013105ab6421b4d6111cfec1f517e8b36fd4ef03d1a6e252c7313304b2ce47f3fdd43c4b31f4b6376d041d26b",
  "Passlib SHA-1": "$pbkdf2$1000$r5Vybi3FWMsZIwQgREhJiQ$8bI2Yvj6Ubied5YY9cnHn615Eoc",
  "Passlib SHA-256":
    "$pbkdf2-sha256$1000$eE8J4Xyv1Vqr1fqf05rT.g$AYln3IxGpgKFXh0VXtMF/Ti1OZnFQ5/AYMz5suRzV6E",
  "Passlib SHA-512":
    "$pbkdf2-sha512$1000$SKlV6h1DiFFqrVVKaW0NwQ$1WfgXUwniGy6rGYMatzUc9DT52QN6B.C8WAEEXB2TJP5IYD16slIXAk0324tX2zwUC5PPpIQO6vJjS96o0/f6A",
  "Django SHA-256":
    "pbkdf2_sha256$1000$mad4s5LLO7LG6koQc23odu$2Snzj1sjoj+E+oCNkrDf1+tZW48D0eQ3vvNHfDMHUzQ=",
  "Django SHA-1": "pbkdf2_sha1$1000$2rFa2ANcYRkZ0mNfX5SIqY$t5vb7HyoV2LeESnDblE4EvQGQ9I=",
  "Django Argon2":
    "argon2$argon2id$v=19$m=1024,t=2,p=8$WlZRaHl2WGFjSGNhbVV5RnBmOWFHdg$xIolYOO8LcfwvelBCqfw3A",
  "Django bcrypt": "bcrypt$$2b$04$Eq/fqZFnP6Gu3lhKlCl5Hum2ucm.fnvhZfcwnJzZIr3cyf3c/.wBO",
  "Django bcrypt over SHA-256":
    "bcrypt_sha256$$2b$04$F6y7EORmThvimgspVM5yee9q5Q7ueCVlLJTTUfvyilIlBHtT6gUHq",
  "Django scrypt":
    "scrypt$1024$Zk3pQ9vLx2Rt7YbN$8$5$MfJxRSn+SiDOtzP6w5PPJEiNYhsFVzjI/fV+pe4U9ZojQzGF2aeiggIivj3pf/zUwVU71uc4H99I+gHfXWm+6g==",
  // Made by PHP 8.2, with WordPress 6.1's phpass class, and the call that WordPress 6.8 makes.
  Moodle:
    "$6$rounds=10000$Zk3pQ9vLx2Rt7YbN$R/ux2wnTKfbjJIx8RnZTsLX232NxWG8ZVcirfEGBqC.ts44BzfSo0tzZHoOvZCCwwYwPyhJqRSyF9LgY57IHm1",
  "WordPress phpass": "$P$BwvAvkPdhPMh87pEwBe7Y.6ayg2.3r.",
  "WordPress bcrypt": "$wp$2y$04$.xUUDhA/BkOaGE4cxqDVxO.IPepSXXkPhgidCTimdLIXjd812EKfa",
  // Made by `openssl passwd`.
  "SHA-512 crypt":
    "$6$Qx7.b/2k$Ym4KUCrJef8sUW2YNFI6.rl9j9FlQh2huHZZoLB91LTMQ3hBUWRP6IMHUcODNXfdBp0i9IqghnxX98AGOCsBr0",
  "SHA-256 crypt": "$5$Qx7.b/2k$2bBLcZRNqSOn3ovJduUlpH0YN4TuxwAAi1rOfnWAUMD",
  // Made by the drupal-hash package.
  "Drupal 7": "$S$DiFrOXGuWVaTyUdXrT6Aw7RcTpcPggUM2RR.ASNFfakOhd.RGBQu",
  "Drupal 7 over Drupal 6": "U$S$DUrCmXprZZWkflLVglOcLXjkaROBKrS6TUi/wIPPKoyqKc0D7dsl",
  // Made by Passlib 1.7.
  phpBB: "$H$9BQVe/.QvoQia5agZ9sSH0IwmGc2W31",
  "LDAP SHA": "{SHA}UBNEccXHFwKWUzX5w6dc3iYc6O8=",
  "LDAP SSHA": "{SSHA}BT0JCOqvPK0yqhI62l1iD3n3sFw8p3QO",
  "LDAP SSHA256": "{SSHA256}d0zphg6s0uFhXX7Ii7HzFHgZW5uMGdD8PEFlR8+Bh+/iXMuZs/beGw==",
  "LDAP SSHA512":
    "{ssha512}JXBP/I7xSreXDW9rGZIEmr3CHB6H6VUq1TLa0k2AdNFBoq5ZxEkN1pAgBrRjypK7824QSuo9hJ1uw5qJddz2xC+lNGZszVkL",
};

test.each(Object.entries(HASHES))("%s accepts its password and no other", async (_, hash) => {
  expect(findHashProblem(hash)).toBeUndefined();
  expect(await verifyImportedHash(hash, PASSWORD)).toBe(true);
  expect(await verifyImportedHash(hash, "senal de humo 7")).toBe(false);
  expect(findHashProblem(hash.slice(0, -5))).toBe("malformed_hash");
  expect(looksLikeUnknownHash(hash)).toBe(false);
  expect(looksLikeUnknownHash(hash.slice(0, -5))).toBe(true);
});

test.each([
  ["1|", "PHP bcrypt"],
  ["2|", "PHP Argon2i"],
  ["3|", "PHP Argon2id"],
  ["{CRYPT}", "SHA-512 crypt"],
  ["{crypt}", "PHP bcrypt"],
  ["{ARGON2}", "PHP Argon2id"],
])("Nextcloud's or LDAP's prefix %s may stand before %s", async (prefix, name) => {
  expect(await verifyImportedHash(prefix + HASHES[name], PASSWORD)).toBe(true);
  expect(await verifyImportedHash(prefix + HASHES[name], "another")).toBe(false);
});

// The test vectors of ASP.NET Core's PasswordHasherTest.
const ASP_NET_HASHES = {
  "version 2": "AAABAgMEBQYHCAkKCwwNDg+ukCEMDf0yyQ29NYubggHIVY0sdEUfdyeM+E1LtH1uJg==",
  "SHA-1": "AQAAAAAAAAD6AAAAEAhftMyfTJylOlZT+eEotFXd1elee8ih5WsjXaR3PA9M",
  "SHA-256": "AQAAAAEAACcQAAAAEAABAgMEBQYHCAkKCwwNDg+yWU7rLgUwPZb1Itsmra7cbxw2EFpwpVFIEtP+JIuUEw==",
  "SHA-512": "AQAAAAIAACcQAAAAEAABAgMEBQYHCAkKCwwNDg9B0Oxwty+PGIDSp95gcCfzeDvA4sGapUIUov8usXfD6A==",
  "a longer salt and key":
    "AQAAAAIAAAD6AAAAIJbVi5wbMR+htSfFp8fTw8N8GOS/Sje+S/4YZcgBfU7EQuqv4OkVYmc4VJl9AGZzmRTxSkP7LtVi9IWyUxX8IAAfZ8v+ZfhjCcudtC1YERSqE1OEdXLW9VukPuJWBBjLuw==",
};

test.each(Object.entries(ASP_NET_HASHES))("ASP.NET Identity with %s", async (_, hash) => {
  expect(await verifyImportedHash(hash, "my password")).toBe(true);
  expect(await verifyImportedHash(hash, "my passwore")).toBe(false);
  expect(findHashProblem(hash.slice(0, -5))).toBe("malformed_hash");
});

test.each([
  ["digest", 1, 3, "malformed_hash"],
  ["iterations", 5, 0, "malformed_hash"],
  ["iterations", 5, 3_000_001, "hash_too_costly"],
  ["salt length", 9, 2 ** 32 - 1, "malformed_hash"],
])("ASP.NET Identity's %s at byte %i set to %i gives %s", (_, offset, value, problem) => {
  const bytes = Buffer.from(ASP_NET_HASHES["SHA-256"], "base64");
  bytes.writeUInt32BE(value, offset);
  expect(findHashProblem(bytes.toString("base64"))).toBe(problem);
});

// Made by `openssl passwd`.
test.each([
  [32, "$5$rounds=1000$salt$pbcv4vZMljJ95Q5n1D0h4X4FuV3PYeoKFuU39rmMkAA"],
  [
    64,
    "$6$rounds=1000$salt$KsDeVR2dr6X8AtaDF2ZNMO8gghRA2ybZCqzZFSDds4tZW2X0nEeIuXN9z8Nxpy5b06YvmMAVStdmr9hZ3HFlC.",
  ],
  [
    129,
    "$6$rounds=1000$salt$/2FnmZmBmOsyneALrg/R3.mc7PX75Bfsh5z6e.JhQ093VPNDvFK8KXn019TrxXbDW.kyrqLb8HzhtLDJaLs0j1",
  ],
])(
  "SHA-crypt takes a password of %i bytes, as long as its digest or longer",
  async (length, hash) => {
    expect(await verifyImportedHash(hash, "a".repeat(length))).toBe(true);
  },
);

test.each([
  "$P$BGsTxWXYv8r1pGriqFkDAHm4reF.G4/",
  "$wp$2y$04$XSSV2xme.UguNRt./o6OeuZH58rxuO6/aq5T2sypWLQLydSNiI2Ma",
])("%s matches the password that WordPress trimmed and escaped", async (hash) => {
  expect(await verifyImportedHash(hash, `l'été "7"`)).toBe(true);
  expect(await verifyImportedHash(hash, `l'été "7" `)).toBe(true);
  expect(await verifyImportedHash(hash, "lété 7")).toBe(false);
});

test("the main thread keeps running while a crypt hash is checked", async () => {
  const check = verifyImportedHash(HASHES.Moodle, PASSWORD);
  expect(await Promise.race([check, setImmediate("ran")])).toBe("ran");
  expect(await check).toBe(true);
});

test.each([
  ["$1$EnAn21g0$OvGgYTcTmmcpFZYYidAnI.", true],
  ["$apr1$bkpxd.Ax$U7nqqr3ZvTXU/ElxFhqdK1", true],
  ["{SMD5}ptvyz3xD3/C0Zn/LGLP/elEqpZQ=", true],
  ["sha1$Qx7b2$50134471c5c71702965335f9c3a75cde261ce8ef", true],
  ["5f4dcc3b5aa765d61d8327deb882cf99", true],
  ["5f4dcc3b5aa765d61d8327deb882cf99:Qx7b2", true],
  ["*2470C0C06DEE42FD1618BB99005ADCA2EC9D1E19", true],
  ["UBNEccXHFwKWUzX5w6dc3iYc6O8=", true],
  ["not cached", false],
  ["$ecret$Summer2030!", false],
  ["CorrectHorseBatteryStaple2030", false],
  ["shannon.featherstonehaugh@example.org", false],
  ["https://example.org/people/0123456789abcdef", false],
  ["123e4567-e89b-12d3-a456-426614174000", false],
  ["{123e4567-e89b-12d3-a456-426614174000}", false],
])("%s looks like an unknown hash: %s", (cell, expected) => {
  expect(looksLikeUnknownHash(cell)).toBe(expected);
});

test("bcrypt reads 72 bytes as PHP does, even where that cuts a letter in two", async () => {
  const hash = "$2y$04$Igc15DtUJtPYfUelpdBfOu4VoN/eynkRbHGT94U0opTT1Gxzrz1HO";
  expect(await verifyImportedHash(hash, `a${"ñ".repeat(150)}`)).toBe(true);
  expect(await verifyImportedHash(hash, `a${"ñ".repeat(36)}different`)).toBe(true);
  expect(await verifyImportedHash(hash, `a${"ñ".repeat(35)}`)).toBe(false);
});

test.each([
  ["PHP bcrypt", "$04$", "$14$", undefined],
  ["PHP bcrypt", "$04$", "$15$", "hash_too_costly"],
  ["PHP bcrypt", "$04$", "$03$", "malformed_hash"],
  ["PHP bcrypt", "$2y$", "$2x$", "malformed_hash"],
  ["PHP Argon2id", "m=1024,t=2", "m=65536,t=4", undefined],
  ["PHP Argon2id", "m=1024", "m=4194304", "hash_too_costly"],
  ["PHP Argon2id", "t=2", "t=100000", "hash_too_costly"],
  ["PHP Argon2id", "p=1", "p=64", "hash_too_costly"],
  ["PHP Argon2id", "m=1024", "m=4", "malformed_hash"],
  ["PHP Argon2id", "p=1", "m=9999999", "malformed_hash"],
  ["Django SHA-256", "$1000$", "$1500000$", undefined],
  ["Django SHA-256", "$1000$", "$99999999999999999999$", "hash_too_costly"],
  ["Passlib SHA-512", "$1000$", "$0$", "malformed_hash"],
  ["Werkzeug SHA-256", "sha256", "md5", "malformed_hash"],
  ["Werkzeug SHA-256", "rLc8", "x".repeat(500), "malformed_hash"],
  ["Werkzeug scrypt", "32768", "1048576", "hash_too_costly"],
  ["Werkzeug scrypt", ":8:1$", ":8:999$", "hash_too_costly"],
  ["Werkzeug scrypt", "32768", "32767", "malformed_hash"],
  ["Werkzeug scrypt", ":8:1$", ":0:1$", "malformed_hash"],
  ["Moodle", "=10000", "=656000", undefined],
  ["Moodle", "=10000", "=999999999", "hash_too_costly"],
  ["Moodle", "=10000", "=999", "malformed_hash"],
  ["WordPress phpass", "$P$B", "$P$I", undefined],
  ["WordPress phpass", "$P$B", "$P$J", "hash_too_costly"],
  ["WordPress bcrypt", "$04$", "$15$", "hash_too_costly"],
  ["Drupal 7", "$S$D", "$S$S", "hash_too_costly"],
  ["Drupal 7", "$S$D", "$S$z", "malformed_hash"],
  ["LDAP SSHA", "{SSHA}", "{SHA}", "malformed_hash"],
])("%s with %s changed to %s gives %s", async (name, from, to, problem) => {
  const hash = HASHES[name].replace(from, () => to);
  expect(findHashProblem(hash)).toBe(problem);
  if (problem) expect(await verifyImportedHash(hash, PASSWORD)).toBe(false);
});
