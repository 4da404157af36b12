// Prints, as JSON, the result on node-pty of the scenario that the argument names.

import process from "node:process";
import { scenarios } from "../../layers/node_pty/scenarios.mjs";
import { pty } from "./peer.mjs";

console.log(JSON.stringify(await scenarios[process.argv[2]].run(pty)));
