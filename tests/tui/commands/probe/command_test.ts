import assert from "node:assert/strict";
import { CHECKS } from "../../../../tui/commands/probe/checks/mod.ts";
import type { ProbeReport } from "../../../../tui/commands/probe/report.ts";
import {
  DENO,
  isLinux,
  piped,
  ptyscope,
  scratchDirectory,
  sh,
  test,
} from "../../../support.ts";

const glibc = Deno.build.env === "gnu";
const seconds = 90;
const LIBRARY = ["spawn", "ctrl_c", "resize", "end_of_output"]
  .map((name) => `library.${name}`);
const byId = ({ findings }: ProbeReport) =>
  Object.fromEntries(findings.map((finding) => [finding.id, finding]));

async function probeJson(args: string[], env = {}) {
  const { code, stdout, stderr } = await piped(DENO, { args, env });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return JSON.parse(stdout) as ProbeReport;
}

test("probe --json reports what Linux and glibc do", async () => {
  const report = await probeJson(ptyscope("probe", "--json"));
  assert.equal(report.system.release, Deno.osRelease());
  assert.equal(report.system.deno, Deno.version.deno);
  assert.equal(report.system.libc.name, "glibc");

  const findings = byId(report);
  for (const finding of report.findings) {
    const keys = "id question outcome observed verdict manuals";
    assert.equal(Object.keys(finding).join(" "), keys);
  }
  assert.equal(Object.keys(findings).length, report.findings.length);
  for (
    const [id, outcome, verdict] of [
      ["posix_openpt.standard_flags", "applied", "agrees"],
      ["posix_openpt.o_cloexec", "applied", "permitted"],
      ["posix_openpt.o_nonblock", "applied", "permitted"],
      ["posix_openpt.o_noctty", "not acquired", "permitted"],
      ["posix_openpt.o_noctty_slave", "matters", "permitted"],
      ["posix_openpt.lowest_descriptor", "lowest", "agrees"],
      ["posix_openpt.emfile", "EMFILE", "agrees"],
      ["posix_openpt.pty_limit", null, "unprovoked"],
      ["posix_openpt.dev_ptmx", "same", "agrees"],
      ["getpt.dev_ptmx", "same", "agrees"],
      ["grantpt.effect", "unchanged", "agrees"],
      ["grantpt.ebadf", "EBADF", "agrees"],
      ["grantpt.einval", "EINVAL", "agrees"],
      ["unlockpt.before", "refused", "permitted"],
      ["unlockpt.after", "success", "agrees"],
      ["unlockpt.ebadf", "EBADF", "agrees"],
      ["ptsname.static_buffer", "overwritten", "agrees"],
      ["ptsname_r.return_value", "error number", "agrees"],
      ["ptsname_r.erange", "ERANGE", "agrees"],
      ["openpty.termios", "applied", "agrees"],
      ["openpty.size", "applied", "agrees"],
      ["openpty.close_on_exec", "inherited", "permitted"],
      ["login_tty.session", "yes", "agrees"],
      ["login_tty.descriptors", "moved", "agrees"],
      ["forkpty.child", "yes", "agrees"],
      ["pair.end_of_output", "EIO", "permitted"],
      ["pair.line_limit", "4096", "agrees"],
      ["pair.input_capacity", "4095", "agrees"],
      ...LIBRARY.map((id) => [id, "works", "agrees"]),
    ]
  ) {
    const { outcome: seen, verdict: given } = findings[id!]!;
    assert.deepEqual([id, seen, given], [id, outcome, verdict]);
  }

  // Newer versions of glibc turn the kernel's ENOTTY into the manual's EINVAL.
  const unlock = findings["unlockpt.einval"]!;
  assert.match(
    `${unlock.outcome} ${unlock.verdict}`,
    /^(EINVAL agrees|ENOTTY differs)$/,
  );

  // These two depend on the machine, so another program is asked.
  const mode = (await sh('stat -c 0%a "$(tty)"')).output.trim();
  const { outcome, verdict } = findings["grantpt.mode"]!;
  assert.equal(outcome, mode);
  assert.equal(verdict, mode === "0620" ? "agrees" : "differs");
  const limit = (await sh("cat /proc/sys/kernel/pty/max")).output.trim();
  assert.ok(findings["posix_openpt.pty_limit"]!.observed.includes(limit));
}, { ignore: !isLinux || !glibc, seconds });

test("probe prints a bug report of at most 60 lines", async () => {
  const { code, stdout } = await piped(DENO, { args: ptyscope("probe") });
  assert.equal(code, 0, stdout);
  const [first, ...lines] = stdout.trimEnd().split("\n");
  for (const part of [Deno.build.os, Deno.build.arch, Deno.version.deno]) {
    assert.ok(first!.includes(part), `${part} in ${first}`);
  }
  assert.ok(lines.length < 60, stdout);
  for (const id of LIBRARY) assert.match(stdout, RegExp(`${id} +works`));
}, { seconds });

test("probe names a failure of the library, and exits with 1", async () => {
  using directory = scratchDirectory();
  Deno.writeTextFileSync(`${directory.path}/seq`, "#!/bin/sh\necho 1\n", {
    mode: 0o755,
  });
  const { code, stdout } = await piped(DENO, {
    args: ptyscope("probe"),
    env: { PATH: `${directory.path}:${Deno.env.get("PATH")}` },
  });
  assert.equal(code, 1);
  assert.match(stdout, /end_of_output +FAILED: Wrong result: 3 of 128894/);
}, { seconds });

test("probe --all prints every check in 80 columns", async () => {
  const args = ptyscope("probe", "--all");
  const { code, stdout } = await piped(DENO, { args });
  assert.equal(code, 0, stdout);
  const lines = stdout.split("\n").slice(1);
  assert.deepEqual(lines.filter((line) => line.length > 80), []);
  assert.equal(stdout.match(/^ {4}\[.*\]$/gm)!.length, CHECKS.length);
  assert.match(stdout, /\[cannot be tested here\]/);
  assert.match(stdout, /FreeBSD: Any other flag is EINVAL/);
}, { seconds });

test("probe runs what it can with --allow-ffi alone", async () => {
  const args = ptyscope("probe", "--json")
    .flatMap((word) => word === "-A" ? ["--allow-ffi", "--no-prompt"] : word);
  const findings = byId(await probeJson(args, { PTYSCOPE_FORCE: "no-getpt" }));
  assert.equal(findings["unlockpt.after"]!.verdict, "agrees");
  for (const id of LIBRARY) assert.equal(findings[id]!.verdict, "agrees");
  assert.equal(findings["getpt.dev_ptmx"]!.verdict, "unprovoked");
  assert.equal(findings["login_tty.session"]!.verdict, "unprovoked");
  assert.match(findings["login_tty.session"]!.observed, /--allow-/);
}, { seconds });
