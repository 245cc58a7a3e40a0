import { expect, test } from "vitest";
import { findHashProblem, verifyImportedHash } from "./imported-hashes";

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
};

test.each(Object.entries(HASHES))("%s accepts its password and no other", async (_, hash) => {
  expect(findHashProblem(hash)).toBeUndefined();
  expect(await verifyImportedHash(hash, PASSWORD)).toBe(true);
  expect(await verifyImportedHash(hash, "senal de humo 7")).toBe(false);
  expect(findHashProblem(hash.slice(0, -5))).toBe("malformed_hash");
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
])("%s with %s changed to %s gives %s", async (name, from, to, problem) => {
  const hash = HASHES[name].replace(from, () => to);
  expect(findHashProblem(hash)).toBe(problem);
  if (problem) expect(await verifyImportedHash(hash, PASSWORD)).toBe(false);
});
