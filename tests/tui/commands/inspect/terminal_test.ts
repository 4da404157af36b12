import assert from "node:assert/strict";
import { HOST_QUERIES } from "../../../../tui/commands/inspect/host.ts";
import { has, isLinux, scratchDirectory, test } from "../../../support.ts";
import { start } from "../../support.ts";

const size = { columns: 80, rows: 24 };
const script = (source: string) => ["--", "sh", "-c", source];

test("a shell is live beside the real calls, at 80×24", async () => {
  await using ui = start([], { size });
  const [, fd] = await ui.see(/posix_openpt\(RDWR\|NOCTTY\) = (\d+)/);
  const [, path] = await ui.see(new RegExp(`ptsname\\(${fd}\\) = ([\\w/]+)`));
  await ui.see(`grantpt(${fd}) = 0`);
  await ui.see("│$ ");
  await ui.send("tty; stty size\r");
  await ui.see(new RegExp(`│${path} .*\n│14 45 `));
  await ui.keys("Ctrl+G", "z", "Escape");
  await ui.see(/^\$ tty[^]*typing goes/m);
  await ui.send("stty size\r");
  await ui.see(/^22 80$/m);
  for (const [columns, rows] of [[1, 1], [5, 3], [120, 40]]) {
    ui.pty.resize({ columns: columns!, rows: rows! });
  }
  await ui.see(/(.*\n){39} typing goes/);
  await ui.send("stty size\r");
  await ui.see(/^38 120$/m);
});

test("every byte reaches the child, and the prefix does when doubled", async () => {
  using directory = scratchDirectory();
  const all = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  await using ui = start(
    [
      "--prefix",
      "ctrl-]",
      ...script("stty raw -echo; echo ready; head -c 256 >got"),
    ],
    { cwd: directory.path },
  );
  await ui.see("│ready");
  await ui.send(Uint8Array.of(...all.slice(0, 0x1e), ...all.slice(0x1d)));
  await ui.see("exited with 0");
  assert.deepEqual(Deno.readFileSync(`${directory.path}/got`), all);
});

test("queries are answered, and pastes and clicks follow the child's modes", async () => {
  await using ui = start(script(String.raw`stty -icanon -echo
    show() { dd bs=1 count=$1 2>/dev/null | tr '\033\007' EG; echo; }
    printf '\033[6n'; show 6; show 2
    printf '\033[?2004;1000;1006hSGR\n'; show 13; show 9
    printf '\033[?1006lX10\n'; show 6`));
  await ui.see("│E[1;1R");
  await ui.send("\x1b[200~\x07q\x1b[201~");
  await ui.see(/│Gq .*\n│SGR/);
  await ui.send("\x1b[200~a\x1b[201~\x1b[<0;99;3M\x1b[<0;4;7M");
  await ui.see(/│E\[200~aE\[201~ .*\n│E\[<0;3;5M .*\n│X10/);
  await ui.send("\x1b[<0;4;7M");
  await ui.see("│E[M #%");
});

for (const NO_COLOR of ["", "1"]) {
  test(`colour, wide and combining characters with NO_COLOR=${NO_COLOR}`, async () => {
    await using ui = start(script("printf '\\033[38;5;200m日e\u0301x'; cat"), {
      env: { NO_COLOR },
    });
    await ui.see("│日e\u0301x");
    const cell = ui.cell({ row: 2, column: 4 });
    assert.equal(cell.text, "x");
    assert.equal(cell.foreground, NO_COLOR ? null : 200);
    assert.equal(/\[0;[\d;]*3\d[\d;]*m/.test(ui.raw), !NO_COLOR);
  });
}

test(
  "a child's sequences and name never reach the outer terminal",
  async () => {
    await using ui = start(
      script(
        String
          .raw`printf '\033]0;title\007\033]52;c;eA==\007\033P+q\033\\\302\2335i'
    printf '\033]2;name\007' >/proc/$$/comm; read x`,
      ),
    );
    await ui.see("typing goes to ^[]2;name^G");
    await ui.keys("Ctrl+G");
    await ui.send("wz");
    await ui.see("OSC 52");
    const drawn = ui.raw.replace(HOST_QUERIES, "");
    for (const start of ["\x1b]", "\x1bP", "\x07", "\x9b"]) {
      assert.ok(!drawn.includes(start));
    }
  },
  { ignore: !isLinux },
);

test("the terminal scrolls back, and Ctrl-C stops a flood", async () => {
  await using ui = start(script("seq 100; read x; yes"));
  await ui.see("│100 ");
  await ui.keys("Ctrl+G", "Home");
  await ui.see(/lines back.*\n│1 /);
  await ui.keys("Escape", "Enter");
  await ui.see("│y ");
  await ui.keys("Ctrl+C");
  await ui.see("killed by SIGINT");
});

test("vim edits a file with the cursor keys", async () => {
  using directory = scratchDirectory();
  Deno.writeTextFileSync(`${directory.path}/file`, "one\ntwo\n");
  await using ui = start(["--", "vim", "-Nnu", "NONE", "-i", "NONE", "file"], {
    cwd: directory.path,
    size,
  });
  await ui.see("│two");
  await ui.keys("Down");
  await ui.send("x:wq\r");
  await ui.see("vim exited with 0");
  assert.equal(Deno.readTextFileSync(`${directory.path}/file`), "one\nwo\n");
}, { ignore: !has("vim") });

test("a huge repeat count does not stall the inspector", async () => {
  const counts = String.raw`printf 'x\033[2000000000b\033[2000000000L\r\ndone'`;
  await using ui = start(script(counts));
  await ui.see("│done");
});
