import assert from "node:assert/strict";
import {
  attempt,
  delivered,
  outcomeOf,
  unlessClosed,
} from "../../internal/attempt.ts";
import { posix, Pty } from "../../mod.ts";
import { test } from "../support.ts";

const bug = () => {
  throw new TypeError("a bug");
};

test("attempt and outcomeOf catch a libc error and nothing else", () => {
  assert.equal(attempt(() => posix.grantpt(-1)), null);
  assert.equal(outcomeOf(() => posix.close(-1)), "EBADF");
  assert.throws(() => attempt(bug), /a bug/);
  assert.throws(() => outcomeOf(bug), /a bug/);
});

test("unlessClosed and delivered catch a closed pty and nothing else", async () => {
  const pty = Pty.open({ size: { columns: 7, rows: 3 } });
  assert.equal(unlessClosed(() => pty.size.columns), 7);
  assert.equal(await delivered(pty.write("a")), true);
  pty.close();
  assert.equal(unlessClosed(() => pty.size.columns), null);
  assert.equal(await delivered(pty.write("a")), false);
  assert.throws(() => unlessClosed(bug), /a bug/);
  await assert.rejects(delivered(Promise.resolve().then(bug)), /a bug/);
});
