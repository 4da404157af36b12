// A prompt library as its users run it. The versions are here, and not in
// deno.json, so that no user of ptyscope downloads them.
// deno-lint-ignore-file no-import-prefix

import input from "npm:@inquirer/input@5.2.0";
import select from "npm:@inquirer/select@5.3.0";

const name = await input({ message: "Name?" });
const colour = await select({
  message: "Colour?",
  choices: ["red", "green", "blue"],
});
console.log(JSON.stringify({ name, colour }));
