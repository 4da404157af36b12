// Opens a pty pair with the four POSIX calls, and sends a line each way.
//
//   deno run --allow-ffi examples/open_pair.ts

import { posix } from "@ptyscope/pty";

const flags = posix.O_RDWR | posix.O_NOCTTY;

const master = posix.posix_openpt(flags);
console.log("posix_openpt:", master);
console.log("grantpt:", posix.grantpt(master));
console.log("unlockpt:", posix.unlockpt(master));
const name = posix.ptsname(master);
console.log("ptsname:", name);
const slave = posix.open(name, flags);
console.log("open:", slave);

function readLine(fd: number): string {
  const byte = new Uint8Array(1);
  let line = "";
  while (!line.endsWith("\n") && posix.read(fd, byte) === 1) {
    line += String.fromCharCode(...byte);
  }
  return JSON.stringify(line);
}

// The kernel sits between the two ends: it turns Enter into a newline, echoes
// what is typed, and puts a carriage return before each newline that is shown.
const encoder = new TextEncoder();
posix.write(master, encoder.encode("ping\r"));
console.log("the slave reads", readLine(slave));
console.log("the master reads the echo", readLine(master));
posix.write(slave, encoder.encode("pong\n"));
console.log("the master reads", readLine(master));

posix.close(slave);
posix.close(master);
