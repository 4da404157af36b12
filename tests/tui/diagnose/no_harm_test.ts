// `doctor --fix` beside other programs, on slow terminals, and while keys are typed.

import assert from "node:assert/strict";
import { decode } from "../../../internal/strings.ts";
import { Emulator } from "../../../layers/emulator/mod.ts";
import { sleep, test, until } from "../../support.ts";
import {
  needs,
  onLinux,
  PTYSCOPE,
  start,
  startShell,
  startUnread,
} from "./support.ts";

const FIX = `${PTYSCOPE} doctor --fix`;
const WHERE = "\x1b[6n";

/**
 * Runs `--fix` on a terminal whose answers to each query go through `onQuery`.
 * Returns the report, and the input that was left unread.
 */
async function fixWith(
  onQuery: (
    terminal: ReturnType<typeof startUnread>,
    emulator: Emulator,
    query: number,
  ) => unknown,
) {
  await using terminal = startUnread([
    "sh",
    "-c",
    `${FIX} --json >report; stty raw; printf finished; exec sleep 60`,
  ]);
  const { pty, child, home } = terminal;
  let [output, answers, queries] = ["", "", 0];
  using emulator = new Emulator({ onAnswer: (text) => answers += text });
  for await (const bytes of child.readable.values({ preventCancel: true })) {
    emulator.write(bytes);
    output += decode(bytes);
    if (output.includes("finished")) break;
    // Each query asks for four positions.
    if (output.split(WHERE).length - 1 < 4 * (queries + 1)) continue;
    const answer = answers;
    answers = "";
    if (await onQuery(terminal, emulator, queries++) !== "silent") {
      await pty.write(answer);
    }
  }
  await terminal.settled("sleep");
  const report = JSON.parse(Deno.readTextFileSync(`${home}/report`));
  return { ...report, queries, unread: pty.queues.input, size: pty.size };
}

test("--fix waits for a slow terminal, and leaves no answer for the shell", async () => {
  const { unread, unchecked } = await fixWith((_, __, query) =>
    query === 0 && sleep(1300)
  );
  assert.equal(unread, 0);
  assert.doesNotMatch(unchecked.join(), /did not answer/);
});

test("--fix asks a silent terminal only once, and says so", async () => {
  const { queries, unchecked, findings } = await fixWith(() => "silent");
  assert.deepEqual([queries, findings], [1, []]);
  assert.match(unchecked.join(), /did not answer within 3 seconds/);
});

test("--fix says when it has dropped keys", async () => {
  const { remarks, unread } = await fixWith(({ pty }) => pty.write("ls"));
  assert.match(remarks.join(), /Keys .* are lost/);
  assert.equal(unread, 0);
});

test("--fix keeps a size that changed while it asked", async () => {
  const resized = { columns: 100, rows: 30 };
  const { size, fixed, findings } = await fixWith(({ pty }, emulator) => {
    emulator.resize(resized);
    pty.resize(resized);
  });
  assert.deepEqual([size.columns, size.rows, fixed, findings], [
    100,
    30,
    [],
    [],
  ]);
});

test("--fix keeps lines and a Ctrl-D that were typed ahead", async () => {
  await using terminal = start([
    "sh",
    "-c",
    `${FIX} >/dev/null; head -n1 | tr a-z A-Z; wc -c`,
  ]);
  await terminal.user.send("one\ntwo\n\x04");
  await terminal.see(/ONE\s+4\r\n/);
});

test("--fix leaves a password prompt in its pipeline alone", async () => {
  await using shell = await startShell("bash");
  // As with sudo, the program that prompts is one that could have launched the doctor.
  await shell.user.sendLine(
    `${FIX} --json | node -e '
      child_process.execSync("stty -echo </dev/tty");
      console.log(fs.readFileSync(0, "utf8"));
      child_process.execSync("stty -a </dev/tty; stty echo </dev/tty", { stdio: "inherit" })'; echo fini''shed`,
  );
  const output = await shell.see("finished");
  assert.match(output, /"fixed": \[\][^]* -echo /);
  assert.ok(!output.includes(WHERE));
}, needs("node"));

test(
  "doctor does not query a terminal that another program may start to read",
  async () => {
    await using shell = await startShell("bash");
    const output = await shell.run(`${PTYSCOPE} doctor | awk 1`);
    assert.match(output, /awk\s+\(\d+\)\s+may/);
    assert.ok(!output.includes(WHERE));
    assert.ok((await shell.run(`${PTYSCOPE} doctor | cat`)).includes(WHERE));
  },
  needs("awk"),
);

test("--fix in the background fails, and is not stopped", async () => {
  await using shell = await startShell("bash", "stty -onlcr");
  await shell.user.sendLine(`${FIX} &`);
  await shell.see(/Cannot fix \S+ from one of its background jobs/);
  await until(() =>
    shell.pty.processes.every(({ state }) => state !== "stopped")
  );
});

test("--fix with no controlling terminal does not claim a reset", async () => {
  await using shell = await startShell("bash");
  const output = await shell.run(`sh -c "setsid -w ${FIX}; :"`);
  assert.match(output, /could not be\s+asked/);
  assert.doesNotMatch(output, /were reset|resets\s+the\s+modes/);
}, onLinux("setsid"));
