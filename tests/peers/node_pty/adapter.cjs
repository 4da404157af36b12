// Runs node-pty's own test files on the layer. It takes the place of mocha, and of
// the modules that they require. They are in lib/ under the working directory.
//
//   deno run -A adapter.cjs          prints the tests' titles, as JSON
//   deno run -A adapter.cjs TITLE    runs one, and exits with 0 if it passes

const childProcess = require("node:child_process");
const process = require("node:process");

require("./slow_clock.cjs");
const CLOCK = JSON.stringify(require.resolve("./slow_clock.cjs"));
process.env.NODE_OPTIONS = `--require ${CLOCK}`;

// Where a test runs `node -e` on a script that loads node-pty, it has to be Deno.
const { spawn } = childProcess;
childProcess.spawn = (_node, [_e, source], options) => {
  const args = ["eval", "--ext=cjs", `require(${CLOCK});${source}`];
  const child = spawn(Deno.execPath(), args, options);
  // The tests take each read for one line, but a pipe joins lines that come close.
  const on = child.stdout.on.bind(child.stdout);
  child.stdout.on = (event, listener) =>
    event === "data"
      ? on(event, (data) => `${data}`.split(/(?<=\n)/).forEach(listener))
      : on(event, listener);
  return child;
};

const tests = new Map();
const suites = [];
globalThis.describe = (_title, define) => {
  suites.push([]);
  define();
  suites.pop();
};
globalThis.afterEach = (hook) => suites.at(-1).push(hook);
globalThis.it = (title, run) => tests.set(title, { run, hooks: suites.flat() });

require(`${process.cwd()}/lib/terminal.test.js`);
require(`${process.cwd()}/lib/unixTerminal.test.js`);

if (Deno.args.length === 0) {
  console.log(JSON.stringify([...tests.keys()]));
  process.exit(0);
}

const { run, hooks } = tests.get(Deno.args[0]);
const done = (error) => {
  if (error) throw error;
  for (const hook of hooks) hook();
  process.exit(0);
};
// Running out of work before done() is a failure.
process.exitCode = 1;
run(done);
if (run.length === 0) done();
