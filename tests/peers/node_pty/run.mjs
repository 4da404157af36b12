// Prints, as JSON, what the scenario named by the argument gives on node-pty.

import { createRequire } from "node:module";
import process from "node:process";
import { scenarios } from "../../layers/node_pty/scenarios.mjs";

const bench = new URL("../../../bench/", import.meta.url);
const pty = createRequire(bench)("node-pty");
console.log(JSON.stringify(await scenarios[process.argv[2]].run(pty)));
