// gVisor reports itself as Linux, and fails with ENOTTY for ioctls that it lacks.

import assert from "node:assert/strict";
import { drive } from "../../layers/expect/mod.ts";
import { spawn } from "../../mod.ts";
import {
  DENO,
  has,
  isEmulated,
  isLinux,
  piped,
  ptyscope,
  ROOT,
  scratchDirectory,
  script,
  test,
} from "../support.ts";

/** Prints the result of each feature, or the error that it throws. */
const SURVEY = `
  const { posix, spawn } = lib;
  const outcome = (call) => {
    try { return call(); } catch (error) { return error.message; }
  };
  await using child = spawn("sh", { args: ["-c", "stty size; exec cat"] });
  const { pty } = child;
  const listen = () => outcome(() => pty.onEvent(() => {})[Symbol.dispose]() ?? "works");
  const survey = {
    events: [listen(), listen()],
    flow: [() => pty.stopOutput(), () => pty.startOutput()]
      .map((call) => outcome(() => call() ?? "works")),
    locked: outcome(() => posix.isLocked(pty.fd)),
    tcgetsid: outcome(() => posix.tcgetsid(pty.fd) === child.pid) === true,
    job: [pty.session, pty.foregroundGroup, pty.processes[0]?.pid]
      .map((pid) => pid === child.pid),
  };
  for await (const chunk of child.readable) {
    survey.output = (survey.output ?? "") + new TextDecoder().decode(chunk);
    if (survey.output.endsWith("\\n")) pty.signalForeground("SIGTERM");
  }
  console.log(JSON.stringify({ ...survey, signal: (await child.status).signal }));`;

const ALL_WORKING = {
  events: ["works", "works"],
  flow: ["works", "works"],
  locked: false,
  tcgetsid: true,
  job: [true, true, true],
  output: "24 80\r\n",
  signal: "SIGTERM",
};

const lacks = (action: string, call: string) =>
  `Cannot ${action}: this kernel does not support it (${call}: ENOTTY)`;

/** The results that change when each ioctl is missing. */
const LOSSES = {
  TCXONC: {
    flow: [lacks("stop output", "tcflow"), lacks("start output", "tcflow")],
  },
  TIOCGPTLCK: { locked: null },
  TIOCGSID: { tcgetsid: false },
  TIOCPKT: { events: Array(2).fill(lacks("listen for events", "ioctl")) },
};

for (const [ioctl, losses] of Object.entries(LOSSES)) {
  test(`without ${ioctl}, only what needs it is lost`, async (t) => {
    using directory = scratchDirectory();
    const launcher = `${directory.path}/without_ioctl`;
    const built = await piped("cc", {
      args: ["-o", launcher, `${ROOT}tests/gvisor/without_ioctl.c`],
    });
    assert.equal(built.stderr, "");
    const onPty = (...args: string[]) =>
      drive(
        spawn(launcher, {
          args: [ioctl, DENO, ...ptyscope(...args)],
          size: { columns: 120, rows: 40 },
        }),
        { timeout: 20_000 },
      );

    await t.step("the library", async () => {
      const args = [ioctl, DENO, ...script(SURVEY)];
      const { stdout, stderr } = await piped(launcher, { args });
      assert.equal(stderr, "");
      assert.deepEqual(JSON.parse(stdout), { ...ALL_WORKING, ...losses });
    });

    const greeter = ["sh", "-c", 'echo name; read x; echo "hi $x"; exit 3'];
    await t.step("run", async () => {
      await using user = onPty("run", "--", ...greeter);
      await user.expect("name");
      await user.sendLine("Ann");
      await user.expect("hi Ann");
      assert.equal((await user.child.status).code, 3);
    });

    await t.step("the inspector", async () => {
      await using user = onPty("--", ...greeter);
      await user.waitForScreen("│name");
      await user.sendLine("Ann");
      await user.waitForScreen("│hi Ann");
      await user.waitForScreen("exited with 3");
    });
  }, { ignore: !isLinux || isEmulated || !has("cc"), seconds: 60 });
}
