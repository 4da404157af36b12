// node-pty, with each child's slave held open. When it sees a hang-up before the
// exit, it may lose the end of the output, or wait for a close that has already happened.

import { constants, openSync } from "node:fs";
import { createRequire } from "node:module";

const bench = new URL("../../../bench/", import.meta.url);
export const pty = { ...createRequire(bench)("node-pty") };

for (const name of ["spawn", "fork", "createTerminal"]) {
  const spawn = pty[name];
  pty[name] = (...args) => {
    const term = spawn(...args);
    openSync(term.ptsName, constants.O_RDWR | constants.O_NOCTTY);
    return term;
  };
}
