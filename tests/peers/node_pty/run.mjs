// Prints, as JSON, what the scenario named by the argument gives on node-pty.

import process from "node:process";
import { scenarios } from "../../layers/node_pty/scenarios.mjs";
import { pty } from "./peer.mjs";

console.log(JSON.stringify(await scenarios[process.argv[2]].run(pty)));
