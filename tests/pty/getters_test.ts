import assert from "node:assert/strict";
import { posix, Pty, PtySlave, spawn } from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { leaksNothing } from "../resources.ts";
import {
  forces,
  isLinux,
  readAll,
  readUntil,
  test,
  text,
  until,
} from "../support.ts";

/** Reads every getter of `object`, including any that is added later. */
function readGetters(object: object) {
  const members = Object.getOwnPropertyDescriptors(
    Object.getPrototypeOf(object),
  );
  for (const { get } of Object.values(members)) {
    attempt(() => get?.call(object));
  }
}

function openMaster() {
  const master = posix.posix_openpt(posix.O_RDWR | posix.O_NOCTTY);
  posix.grantpt(master);
  return master;
}

test("no getter hangs up a master whose slave was never opened", () =>
  leaksNothing(async () => {
    using pty = Pty.from(openMaster());
    const output = readAll(pty.readable);
    readGetters(pty);
    posix.unlockpt(pty.fd);
    readGetters(pty);
    assert.equal(pty.hungUp, false);
    assert.deepEqual(pty.queues, { input: 0, output: 0, unwritten: 0 });
    assert.equal(pty.waitingForInput, isLinux ? false : null);

    const slave = PtySlave.open(pty.name);
    await slave.write("late");
    await pty.write("abc\r");
    readGetters(slave);
    assert.equal(pty.queues.input, 4);
    await until(() => pty.queues.output === 0);
    slave.close();
    assert.match(text(await output), /^lateabc/);
  }));

test(
  "the getters see a slave that another process opened by path",
  async () => {
    using pty = Pty.from(openMaster());
    posix.unlockpt(pty.fd);
    await using _ = spawn("sh", {
      args: ["-c", 'exec 3<>"$0"; echo ready >&3; exec sleep 100', pty.name],
    });
    await readUntil(pty.readable, "ready");
    await pty.write("abc\r");
    assert.equal(pty.queues.input, 4);
  },
  { ignore: !isLinux },
);

test(
  "no getter of a child reopens a slave that the child has closed",
  async () => {
    await using child = spawn("sh", {
      args: ["-c", "exec sleep 100 <&- >&- 2>&-"],
      stderr: "piped",
    });
    await until(() => child.pty.hungUp);
    readGetters(child);
    readGetters(child.pty);
    assert.equal(child.pty.hungUp, true);
  },
  { ignore: !isLinux || forces("revoke") },
);
