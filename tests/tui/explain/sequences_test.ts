import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Emulator } from "../../../layers/emulator/emulator.ts";
import { spawn } from "../../../mod.ts";
import { explainSequence } from "../../../tui/explain/sequences.ts";
import { tokens } from "../../../tui/explain/tokens.ts";
import { toBinary } from "../../../internal/ansi.ts";
import { toBytes } from "../../../internal/validate.ts";
import { has, piped, scratchDirectory, test, until } from "../../support.ts";

type From = "program" | "terminal";

function title(body: string, from: From) {
  const known = explainSequence(`\x1b${body}`, from);
  return known && [known.name, known.summary].filter(Boolean).join(": ");
}

/** Fails for a sequence that is unknown, or has a part that is. */
function assertKnown(sequence: string, from: From) {
  const known = explainSequence(sequence, from);
  assert.ok(known, `${JSON.stringify(sequence)} from the ${from} is unknown`);
  assert.doesNotMatch(
    [known.summary, ...known.parameters.map(({ meaning }) => meaning)].join(),
    /\b(mode|attribute|feature) \d|not known|not used|undefined|NaN/,
    JSON.stringify(sequence),
  );
}

test("explainSequence() says what a program's sequence does", () => {
  const expected = {
    "[2J": "ED: erase the whole screen",
    "[J": "ED: erase from the cursor to the end of the screen",
    "[1K": "EL: erase from the start of the line to the cursor",
    "[0A": "CUU: cursor up 1 row",
    "[;7H": "CUP: cursor to row 1, column 7",
    "[2;23r": "DECSTBM: let only rows 2 to 23 scroll",
    "[42;80s": "DECSLRM: let only columns 42 to 80 scroll",
    "[22;2t": "XTWINOPS: save the title",
    "[8;24;80t": "XTWINOPS: resize the window: rows 24, columns 80",
    "[5 q": "DECSCUSR: a blinking bar cursor",
    "[?1006;1000l": "DECRST: SGR mouse encoding, mouse clicks off",
    "[4h": "SM: insert mode on",
    "[m": "SGR: reset",
    "[;01;104m": "SGR: reset, bold, on bright blue",
    "[38;5;1;48;2;255;0;16;4m": "SGR: colour 1, on #ff0010, underline",
    "[4:3;58:2::1:2:3m": "SGR: curly underline, underline in #010203",
    "[>4;2m": "XTMODKEYS: send ordinary keys with modifiers as sequences",
    "[u": "SCORC: restore the cursor",
    "[>5u": "kitty keyboard: push unambiguous keys, shifted and base keys",
    "[=2;3u": "kitty keyboard: remove repeats and releases",
    "[<u": "kitty keyboard: pop 1 setting",
    "]2;a;caf\xc3\xa9\x07": 'OSC 2: set the title to "a;café"',
    "]7;file://h/a\x1b\\": 'OSC 7: the working directory is "file://h/a"',
    "]8;id=1;file:///a;b\x07": "OSC 8: a link to file:///a;b starts",
    "]8;;\x07": "OSC 8: the link ends",
    "]11;#000\x07": "OSC 11: set the background colour to #000",
    "]112\x07": "OSC 112: reset the cursor's colour",
    "]52;c;aGk=\x07": "OSC 52: copy text to the clipboard",
    "]133;D;2\x07": "OSC 133: the command ended with status 2",
    "P+q544e;436f\x1b\\":
      "XTGETTCAP: ask for the terminal's name (TN), the number of colours (Co)",
    ")0": "SCS: after ^N, use line-drawing characters",
    "[9J": undefined,
    "[1y": undefined,
    "]5555;a\x07": undefined,
  };
  for (const [body, text] of Object.entries(expected)) {
    assert.equal(title(body, "program"), text);
  }
});

test("explainSequence() says what a terminal's sequence means", () => {
  const expected = {
    "[A": "the up key",
    "OP": "the f1 key",
    "b": "the alt-b key, or escape and then b",
    "[1;5C": "the ctrl-right key",
    "[1;9A": "the meta-up key",
    "[27;9;97~": "the meta-a key",
    "[97;9u": "the super-a key",
    "[3~": "the delete key",
    "[Z": "the shift-tab key",
    "[27;5;13~": "the ctrl-enter key",
    "[27u": "the escape key",
    "[97:65;6:3u": "the ctrl-shift-a key, released",
    "[1;1:2A": "the up key, repeated",
    "[57442;5u": "the ctrl-left ctrl key",
    "[200~": "bracketed paste: a paste starts",
    "[<0;5;3m": "mouse: left release at row 3, column 5",
    "[<81;1;2M": "mouse: ctrl-wheel down at row 2, column 1",
    "[<35;1;2M": "mouse: motion at row 2, column 1",
    "[12;40R": "CPR: the cursor is at row 12, column 40",
    "[?2026;2$y": "DECRPM: synchronized output: off",
    "[4;600;800t": "XTWINOPS: the text area is 800x600 pixels",
    "]11;rgb:0/0/0\x07": "OSC 11: the background colour is rgb:0/0/0",
    "P1+r436f=323536\x1b\\": "XTGETTCAP: Co is 256",
    "[2J": undefined,
    "]2;title\x07": undefined,
  };
  for (const [body, text] of Object.entries(expected)) {
    assert.equal(title(body, "terminal"), text);
  }
});

test("explainSequence() explains each parameter", () => {
  const parameters = (sequence: string) =>
    explainSequence(sequence, "program")!.parameters.map(Object.values);
  assert.deepEqual(parameters("\x1b[5H"), [
    ["5", "the row, counting from 1"],
    ["", "the column, counting from 1"],
  ]);
  assert.deepEqual(parameters("\x1b[1;38;5;9m"), [
    ["1", "bold"],
    ["38;5;9", "colour 9"],
  ]);
  assert.deepEqual(parameters("\x1b[?25;4242h"), [
    ["25", "visible cursor: the cursor is drawn"],
    ["4242", "a mode that is not known here"],
  ]);
});

test("a question has the topic of its answer, and of no other", () => {
  const pairs = [
    ["[c", "[?62;22c"],
    ["[>c", "[>0;276;0c"],
    ["[>0q", "P>|XTerm(379)\x1b\\"],
    ["[5n", "[0n"],
    ["[6n", "[3;1R"],
    ["[?996n", "[?997;1n"],
    ["[14t", "[4;600;800t"],
    ["[18t", "[8;24;80t"],
    ["[?2026$p", "[?2026;2$y"],
    ["[?2027$p", "[?2027;0$y"],
    ["[?u", "[?0u"],
    ["[?4m", "[>4;2m"],
    ["]4;1;?\x07", "]4;1;rgb:f/0/0\x07"],
    ["]10;?\x07", "]10;rgb:f/f/f\x07"],
    ["]11;?\x1b\\", "]11;rgb:0/0/0\x07"],
    ["]52;c;?\x07", "]52;c;aGk=\x07"],
    ["P$qm\x1b\\", "P1$r0m\x1b\\"],
    ["P+q436f\x1b\\", "P0+r436F\x1b\\"],
  ];
  const topics = pairs.map(([question, answer]) => {
    const { asks } = explainSequence(`\x1b${question}`, "program")!;
    const { answers } = explainSequence(`\x1b${answer}`, "terminal")!;
    assert.equal(asks.length, 1);
    assert.deepEqual(answers, asks);
    return asks[0];
  });
  assert.equal(new Set(topics).size, pairs.length);
  for (const body of ["]11;#000\x07", "[22;0t", "[?2026h", "[?1c"]) {
    assert.deepEqual(explainSequence(`\x1b${body}`, "program")!.asks, []);
  }
});

test("no sequence causes an error, a control character or a gap in the text", () => {
  const start = fc.constantFrom(
    ..."[ [? [> [< [= O P$q P+q P1+r P>| _G ]0; ]4; ]8; ]10; ]52; ]133;".split(
      " ",
    ),
  );
  const part = fc.oneof(
    fc.constantFrom(
      ..."0 1 2 4 5 27 38 ; ; : ? = D 1b 9b \x00 \xc2\x9b".split(" "),
    ),
    fc.nat(2e6).map(String),
  );
  const end = fc.constantFrom(
    ..."A H M R c h m n r s t u ~ $p $y \x07".split(" "),
  );
  const from = fc.constantFrom<From>("program", "terminal");
  fc.assert(
    fc.property(
      start,
      fc.array(part, { maxLength: 6 }),
      end,
      from,
      (a, b, c, from) => {
        const known = explainSequence(`\x1b${a}${b.join("")}${c}`, from);
        const parts = known?.parameters.flatMap(Object.values) ?? [];
        assert.doesNotMatch(
          [known?.summary, ...parts].join(),
          /\p{Cc}|undefined|NaN/u,
        );
      },
    ),
    { seed: 1, numRuns: 10_000 },
  );
});

test("every sequence captured from fish 4.6 and Neovim is known", () => {
  const captured = "[?u [>0q [0c [?2031h [>4;1m [>4;0m [?69$p [?2048$p [4:3m " +
    "]133;A;click_events=1 ]133;B ]133;C;cmdline_url=cd%20/ ]133;D;0 P$qm " +
    "P+q696e646e P+q5463;524742 [?112c [?c";
  for (const body of captured.split(" ")) assertKnown(`\x1b${body}`, "program");
});

/** Each program's arguments, and what to type once the screen shows each text. */
const SESSIONS: Record<string, [string[], ...[RegExp, string][]]> = {
  vim: [
    ["-u", "DEFAULTS", "-n", "-c", "set mouse=a title tgc", "-R", "lines"],
    [/line 1/, "G\x19\x05"],
    [/line 99/, ":q!\r"],
  ],
  less: [["lines"], [/line 1/, " k/line 7\r"], [/line 70/, "q"]],
  htop: [[], [/PID/, "\x1bOBh"], [/Released under/, "q"], [/PID/, "q"]],
  tmux: [
    [
      ..."-S socket -f /dev/null set -g mouse on ; set -g set-titles on".split(
        " ",
      ),
      ...[";", "new", "cat lines; read x"],
      ...[
        ";",
        "split-window",
        "-h",
        "cat lines; read x; tmux set-buffer -w hi; read x",
      ],
    ],
    [/line 99.*line 99/s, "one\r"],
    [/one/, "\r"],
    [/^(?!.*line 99.*line 99)/s, "\r"],
  ],
  zsh: [["-f"], [/[%#] *$/m, "ls lin\t"], [/lines/, "\x0c\x15exit\r"]],
  fish: [["-N"], [/[>#] *$/m, "ls lin\t"], [/lines/, "\x0c\x15exit\r"]],
};

for (const [program, [args, ...steps]] of Object.entries(SESSIONS)) {
  test(
    `every sequence between ${program} and its terminal is known`,
    async () => {
      for (const TERM of ["xterm-256color", "screen"]) {
        using home = scratchDirectory();
        const lines = Array.from({ length: 99 }, (_, i) => `line ${i + 1}\n`);
        Deno.writeTextFileSync(`${home.path}/lines`, lines.join(""));
        await using child = spawn(program, {
          args,
          cwd: home.path,
          clearEnv: true,
          env: {
            TERM,
            HOME: home.path,
            PATH: Deno.env.get("PATH")!,
            SHELL: "/bin/sh",
          },
        });
        const sent = { program: "", terminal: "" };
        using emulator = new Emulator({
          onAnswer(answer) {
            sent.terminal += toBinary(toBytes(answer));
            child.pty.write(answer);
          },
        });
        const shown = (async () => {
          for await (const chunk of child.readable) {
            sent.program += toBinary(chunk);
            emulator.write(chunk);
          }
        })();
        try {
          for (const [cue, keys] of steps) {
            await until(
              () => cue.test(emulator.screen()),
              `${cue} under ${TERM}`,
            );
            await child.pty.write(keys);
          }
          await shown;
        } finally {
          // Its server would outlive a failure.
          const args = ["-S", `${home.path}/socket`, "kill-server"];
          if (program === "tmux") await piped("tmux", { args });
        }
        assert.match(sent.program, /\[K|\[J|\[2J/);
        for (const from of ["program", "terminal"] as const) {
          for (const token of new Set(tokens(sent[from]))) {
            if (token.startsWith("\x1b")) assertKnown(token, from);
          }
        }
      }
    },
    { ignore: !has(program) },
  );
}
