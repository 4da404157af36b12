// At 80×24, the screen must point at the cause of each common complaint.

import assert from "node:assert/strict";
import { posix, PtySlave, RAW } from "../../../../mod.ts";
import { has, isLinux, test } from "../../../support.ts";
import { FLOODS } from "./floods.ts";
import { start, type TestTerminal } from "../../support.ts";

const size = { columns: 80, rows: 24 };
const linux = { ignore: !isLinux };
const inspect = (script: string) => start(["--", "sh", "-c", script], { size });

/** Waits for `text` in the left or the lower panes, wherever their lines wrap. */
async function read(ui: TestTerminal, text: string) {
  const prose = () =>
    ui.screen().split("\n").map((row) => row.split(/[│┤├]/)[1] ?? "").join(" ")
      .replace(/[\s⋮]+/g, " ");
  await ui.waitFor(() => prose().includes(text));
}

test("the emulator's state is listed in full, and cleared", async () => {
  await using ui = inspect(String.raw`stty -echo
    printf '\033[?1003h\033[?1049h\033[?25l\033(0\033]2;hi\007'; read x
    printf '\033c\033[?2004h'; cat`);
  await ui.see("alt screen, mouse, no cursor, line drawing");
  await ui.keys("Ctrl+G");
  await ui.see(/Emulator: alt screen.*, title "hi"/);
  await ui.keys("Escape");
  await ui.see("typing goes to");
  await ui.keys("Enter");
  await ui.see(/Terminal ─+ bracketed paste/);
  await ui.gone("alt screen");
});

test("Backspace that prints ^? is explained, until it is cured", async () => {
  await using ui = inspect(
    "stty erase ^H; echo ready; cat; stty erase '^?'; cat",
  );
  await ui.see("│ready");
  await ui.keys("Backspace");
  await read(ui, "VERASE is ^H, not ^?: this key does not erase");
  await ui.see(/Findings[^]*"Backspace prints junk"/);
  await ui.keys("Enter", "Ctrl+D");
  await ui.gone("Findings");
});

test("stopped output is a finding until Ctrl-Q", async () => {
  await using ui = inspect("exec yes");
  await ui.see("│y ");
  await ui.keys("Ctrl+S");
  await ui.see('"It is frozen"');
  await ui.keys("Ctrl+Q");
  await ui.gone("Findings");
});

test("findings leave every row of a full-screen program in view", async () => {
  await using ui = inspect(String.raw`stty erase ^H
    printf '\033[?1049h\033[99Hstatus line\033[Htop line'; cat`);
  await ui.see(/│top line[^]*│status line[^]*Wire[^]*"Backspace prints junk"/);
});

test("Ctrl-Z says when the kernel discards the stop", async () => {
  await using ui = start(["--", "cat"], { size });
  await ui.see("typing goes to cat");
  await ui.keys("Ctrl+Z");
  await read(ui, "The group is orphaned, so the stop is discarded");
  await ui.keys("Ctrl+G", "r");
  await ui.send("sh\r");
  await ui.see("│$ ");
  await ui.send("cat\r");
  await ui.see(/\[2 \S+ cat\]/);
  await ui.keys("Ctrl+Z");
  await ui.see(/cat +stopped/);
  assert.match(ui.screen(), /SIGTSTP for group/);
  assert.doesNotMatch(ui.screen(), /orphaned/);
});

test("late output is traced to the process that writes to a pipe", async () => {
  await using ui = inspect("sleep 600 | cat");
  await ui.see(/"Output comes late" sleep \(\d+\) writes to/);
  await ui.keys("Ctrl+G", "p");
  await ui.see(/sleep +stdout: pipe[^]*cat +stdin: pipe/);
});

test("output that ceases after a while is also found to be late", async () => {
  await using ui = inspect(
    "(for i in 1 2 3 4 5 6; do echo $i; sleep .3; done; exec sleep 600) | cat",
  );
  await ui.see(/│6 [^]*"Output comes late" sleep/);
});

test("a size that is lost in a nested terminal is found", async () => {
  await using ui = inspect(`exec python3 -c 'import pty; pty.spawn("sh")'`);
  const [, name] = await ui.see(/master of (pts\/\d+)/);
  await read(ui, `runs another pty, ${name}, whose size is 0×0`);
  await read(ui, "Type `stty cols 45 rows 14` in it");
  await ui.send("stty cols 45 rows 14\r");
  await ui.gone("Findings");
}, { ignore: !isLinux || !has("python3") });

test("Shift+Enter is the same as Enter until the program asks", async () => {
  await using ui = inspect("stty raw -echo; echo ready; cat");
  await ui.see("│ready");
  await ui.keys("Enter");
  await read(ui, "Enter or Shift+Enter: the program has not asked");
});

for (
  const [request, sent] of [[">1u", "^[[13;2u"], [
    ">4;2m",
    "^[[27;2;13~",
  ]] as const
) {
  test(`CSI ${request} reaches the real terminal only while typing`, async () => {
    await using ui = inspect(
      `stty raw -echo; printf '\\033[${request}'; cat -v`,
    );
    const isOn = () =>
      ui.state().keyboardFlags + ui.state().modifyOtherKeys > 0;
    await ui.waitFor(isOn);
    await ui.keys("Shift+Enter");
    await ui.see(`│${sent}`);
    await ui.keys("Ctrl+G");
    await ui.waitFor(() => !isOn());
    await ui.keys("Escape");
    await ui.waitFor(isOn);
    await ui.keys("Ctrl+G", "q");
    await ui.waitForExit();
    assert.ok(!isOn());
  });
}

test(
  "a client of the slave gets the input, and its speed is shown",
  async () => {
    await using ui = start(["--", "cat"], { size });
    await ui.see("typing goes to cat");
    await ui.keys("Ctrl+G", "n");
    const [, path] = await ui.see(/\[2 (\S+) \(no child/);
    // It reads only after it is told to, so the input has had time to be taken.
    const client = new Deno.Command("sh", {
      args: [
        "-c",
        'exec 3<>"$0"; stty 19200 <&3; echo AT >&3; read go; head -n 1 <&3',
        path!,
      ],
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    const output = client.output();
    try {
      await ui.see(/│AT /);
      await ui.send("OK\r");
      await ui.see(`sh (${client.pid}) has the slave open`);
      await ui.see("19200 baud");
      await ui.see("queued in 3");
    } finally {
      await client.stdin.close();
    }
    assert.equal(new TextDecoder().decode((await output).stdout), "OK\n");
    await ui.see(`sh (${client.pid}) closed the slave`);
    await ui.send("mine\r");
    await ui.see('read  "mine\\n"');
  },
  linux,
);

test("a client of the slave gets the answer to its query", async () => {
  await using ui = start(["--", "cat"], { size });
  await ui.see("typing goes to cat");
  await ui.keys("Ctrl+G", "n");
  const [, path] = await ui.see(/\[2 (\S+) \(no child/);
  // This read shows that the inspector has just found no client.
  await ui.send("mine\r");
  await ui.see('read  "mine\\n"');
  using client = PtySlave.open(path!);
  posix.tcsetattr(client.fd, posix.TCSANOW, RAW);
  await client.write("\x1b[5n");
  await ui.see("queued in 4");
}, linux);

for (const [name, command] of Object.entries(FLOODS)) {
  test(`the inspector takes keys and quits under a flood of ${name}`, async () => {
    await using ui = start(["--", ...command], { size });
    await ui.see(/← output|→ answer/);
    await ui.keys("Ctrl+G", "w", "f", "f", "f");
    await ui.see(/events only[^]*left out/);
    await ui.keys("q");
    assert.equal((await ui.waitForExit()).signal, null);
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
    assert.ok(!ui.state().alternateScreen);
  });
}
