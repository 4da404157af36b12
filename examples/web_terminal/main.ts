// A shell in the browser. Open the address that this prints, and keep it secret:
// anyone who has it can run commands as you.
//
//   deno run --allow-ffi --allow-net=127.0.0.1 --allow-read --allow-env=SHELL \
//     examples/web_terminal/main.ts [command [argument...]]

import { serveTerminal } from "./server.ts";

const [command = Deno.env.get("SHELL") || "sh", ...args] = Deno.args;
console.log(serveTerminal(command, args).url);
