// Answers a password prompt, which a pipe cannot: like ssh and sudo, this
// program asks on /dev/tty.
//
//   PASSWORD=sesame deno run --allow-ffi --allow-env=PASSWORD examples/password_prompt.ts

import { spawn } from "@ptyscope/pty";
import { drive } from "@ptyscope/pty/expect";

const LOGIN = `
  exec </dev/tty
  printf 'Password: '
  stty -echo; read -r password; stty echo; echo
  if [ "$password" = sesame ]; then echo Welcome; else echo Denied; exit 1; fi
`;

await using login = drive(spawn("sh", { args: ["-c", LOGIN] }));
await login.expect("Password: ");
// The prompt can come before echo is off, and the password would then be shown.
await login.waitForEchoOff();
await login.sendLine(Deno.env.get("PASSWORD") ?? "");

const { code } = await login.waitForExit();
console.log(login.screen());
Deno.exitCode = code;
