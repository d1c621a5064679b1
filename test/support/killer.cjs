// Loaded before Topi, it kills the process at step $KILL_AT of its writing, to files or to SQLite. A write is cut in
// half. A process that lives prints the number of its steps.
const fs = require("node:fs");
const sqlite = require("@photostructure/sqlite");

const { writeSync } = fs;
let steps = 0;

function stepping(real, lastAct) {
  return (...args) => {
    if (++steps !== Number(process.env.KILL_AT)) return real(...args);
    lastAct?.(...args);
    return process.kill(process.pid, "SIGKILL");
  };
}

const NAMES = "writeFile appendFile copyFile ftruncate rename link unlink rm".split(" ");
for (const name of NAMES) fs[`${name}Sync`] = stepping(fs[`${name}Sync`]);
fs.writeSync = stepping(writeSync, (fd, bytes, offset = 0, length = bytes.length - offset, position = null) => {
  if (length > 512 && typeof bytes !== "string") writeSync(fd, bytes, offset, length >> 1, position);
});

class DatabaseSync extends sqlite.DatabaseSync {
  prepare(sql) {
    const statement = super.prepare(sql);
    const [all, run] = [statement.all.bind(statement), statement.run.bind(statement)];
    // Inside a transaction, one moment is as good as another.
    return { all, run: (...values) => (this.isTransaction && sql !== "COMMIT" ? run : stepping(run))(...values) };
  }
}
require.cache[require.resolve("@photostructure/sqlite")].exports = { ...sqlite, DatabaseSync };

process.on("exit", () => writeSync(2, `${steps}`));
