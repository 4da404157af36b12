// The program under test. Without a terminal, prompt() returns null at once.

const name = prompt("What is your name?");
if (!name) Deno.exit(1);
const greeting = `Hello, ${name}!`;
console.log(confirm("Shout?") ? greeting.toUpperCase() : greeting);
