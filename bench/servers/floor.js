// The least that any check against the database can cost: one select by primary key.
import { createServer } from "node:http";
import mysql from "mysql2";

const pool = mysql.createPool({ uri: process.env.DATABASE_URL, connectionLimit: 10 });

const server = createServer((request, response) => {
  const id = request.url.slice(1);
  pool.execute("SELECT id, email, name, role FROM users WHERE id = ?", [id], (error, rows) => {
    response.statusCode = error ? 500 : 200;
    response.end(JSON.stringify(rows?.[0] ?? null));
  });
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
