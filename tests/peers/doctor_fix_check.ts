// One `doctor --fix` repairs any mix of faults, in tmux and on our own emulator.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import * as fc from "fast-check";
import { Tty } from "../../pty/terminals/mod.ts";
import { scratchDirectory, test, until } from "../support.ts";
import {
  onLinux,
  PTYSCOPE,
  SHELLS,
  start,
  startTmux,
} from "../tui/diagnose/support.ts";

const SEED = Number(Deno.env.get("PTYSCOPE_TEST_SEED") ?? 1);
const MIXES = 6;
const LINES = 70;

/** These move the cursor into the text on the screen, which is then overwritten. */
const MOVING = ["[1;5r", "[3;10r\\33[?6h"];
const SEQUENCES = [
  ...MOVING,
  ..."[?1003h [?1004h [?1049h [?25l (0 [>1u [>1u [>4;2m [?7l [4h".split(" "),
];
const SETTINGS = [
  ..."raw -echo olcuc istrip inlcr ocrnl tostop extproc".split(" "),
  ...["eof undef", "susp undef", "rows 7"],
];
/** These go on the doctor's own command line. `--fix` cannot cure the variables. */
const NON_BLOCKING = "python3 -c 'import os; os.set_blocking(0, False)';";
const VARIABLES = ["TERM=xterm-unknown", "LC_ALL=xx_XX.UTF-8"];

const EVERYTHING = {
  sequences: SEQUENCES,
  settings: SETTINGS,
  variables: VARIABLES,
  nonBlocking: true,
};
const mixes = await fc.sample(
  fc.record({
    sequences: fc.shuffledSubarray(SEQUENCES),
    settings: fc.shuffledSubarray(SETTINGS),
    variables: fc.subarray(VARIABLES),
    nonBlocking: fc.boolean(),
  }),
  { seed: SEED, numRuns: MIXES },
);

/** A terminal with bash in it. */
interface Subject extends AsyncDisposable {
  name: string;
  type(keys: string): Promise<unknown>;
  /** Returns the screen and the scrollback. */
  text(): string | Promise<string>;
  /** Returns the emulator's modes. */
  modes(): unknown;
}

const TMUX_MODES =
  ("alternate_on cursor_flag wrap_flag origin_flag insert_flag " +
    "mouse_any_flag keypad_flag keypad_cursor_flag scroll_region_upper scroll_region_lower")
    .replace(/\w+/g, "$&=#{$&}");

const SUBJECTS: Record<string, () => Subject | Promise<Subject>> = {
  async tmux() {
    const pane = await startTmux(SHELLS.bash);
    return {
      ...pane,
      type: (keys) => pane.keys("-l", keys),
      // With -e, tmux marks line drawing with ^N.
      text: () => pane.tmux("capture-pane", "-pe", "-S", "-"),
      modes: () => pane.tmux("display", "-p", TMUX_MODES),
    };
  },
  "our emulator"() {
    const { user, ...terminal } = start(SHELLS.bash);
    return {
      ...terminal,
      type: (keys) => user.send(keys),
      text: () => user.screen({ scrollback: true }),
      modes: () => user.state(),
    };
  },
};

/** Wrecks a terminal with `wreck`, runs `--fix` after `prefix`, and checks that it works. */
async function assertRepaired(
  terminal: Subject,
  { wreck, prefix = "", code = 0, keptLines = LINES, leavesVim = false }: {
    wreck: string;
    prefix?: string;
    code?: number;
    keptLines?: number;
    /** Whether the wreck must leave vim's screen showing. */
    leavesVim?: boolean;
  },
) {
  using directory = scratchDirectory();
  const tty = new Tty(terminal.name);
  const see = (pattern: RegExp) =>
    until(async () => pattern.test(await terminal.text())).catch(async () =>
      assert.fail(
        `${pattern} never came after ${wreck}:\n${await terminal.text()}`,
      )
    );
  /** Returns the state that a command is given, and checks the line discipline. */
  async function use(word: string) {
    await terminal.type(`echo re''ady ${word}; cat; echo "eof $?"\r`);
    await see(new RegExp(`ready ${word}`));
    const { size, termios } = tty.read()!.slave!;
    const state = {
      size,
      // `stty raw` clears IXON, which is a common choice and so is left off.
      termios: { ...termios, IXON: true, BRKINT: true, IMAXBEL: true },
      emulator: await terminal.modes(),
    };
    await terminal.type(`${word}é\x7fé\r\x04`);
    await see(new RegExp(`^${word}é *\n${word}é\neof 0`, "m"));
    return state;
  }

  await see(/\$/);
  const healthy = await use("before");
  const done = `${directory.path}/wrecked`;
  await terminal.type(`seq -f line%g ${LINES}; ${wreck}; : >${done}\n`);
  await until(() => existsSync(done));
  if (leavesVim) await see(/~ *\n.*~/);
  await terminal.type(`${prefix} ${PTYSCOPE} doctor --fix; echo "code $?"\n`);
  await see(new RegExp(`^code ${code}\n\\$`, "m"));
  assert.deepEqual(await use("after"), healthy);
  const lines = Array.from({ length: keptLines }, (_, n) => `line${n + 1}\n`);
  await see(new RegExp(lines.join("")));
  await terminal.type(`${PTYSCOPE} doctor; echo "again $?"\r`);
  await see(/^again 0/m);
}

for (const [name, open] of Object.entries(SUBJECTS)) {
  const options = onLinux(
    "python3",
    "locale",
    ...name === "tmux" ? [name] : [],
  );
  for (const [index, mix] of [EVERYTHING, ...mixes].entries()) {
    test(`--fix repairs mix ${index} of seed ${SEED} in ${name}`, async () => {
      const { sequences, variables, nonBlocking } = mix;
      // The driver's emulator follows the kernel's size, so that is never wrong.
      const settings = mix.settings.filter((s) =>
        name === "tmux" || s !== "rows 7"
      );
      await using terminal = await open();
      await assertRepaired(terminal, {
        wreck: `printf '${sequences.map((s) => `\\33${s}`).join("")}'; ` +
          `stty echo ${settings.join(" ")}`,
        prefix: [nonBlocking ? NON_BLOCKING : "", ...variables].join(" "),
        code: variables.length > 0 ? 1 : 0,
        // Only the lines that have left the screen are safe from the wreck itself.
        keptLines: sequences.some((s) => MOVING.includes(s))
          ? LINES - 40
          : LINES,
      });
    }, options);
  }

  test(`--fix repairs ${name} after vim is killed`, async () => {
    await using terminal = await open();
    await assertRepaired(terminal, {
      // vim runs no commands if $SHELL is nologin.
      wreck:
        `SHELL=sh sh -c 'vim -u DEFAULTS -n -i NONE -c "set mouse=a | redraw" ` +
        `-c "call system(\\"kill -9 \\" . getpid())"; :' 2>/dev/null`,
      leavesVim: true,
    });
  }, { ignore: options.ignore || onLinux("vim").ignore });
}
