import assert from "node:assert/strict";
import { Pty, spawn } from "../../mod.ts";
import { leaksNothing } from "../resources.ts";
import {
  capture,
  DENO,
  has,
  isDeno20,
  isEmulated,
  isLinux,
  piped,
  scratchDirectory,
  script,
  sh,
  test,
  text,
} from "../support.ts";

const isRoot = Deno.uid() === 0;
// The second Deno that changes ids would have to be emulated too.
const asRoot = { ignore: !isRoot || isEmulated };
const withSetpriv = { ignore: asRoot.ignore || !isLinux || !has("setpriv") };
const IDS = { uid: 4321, gid: 8765, cwd: "/" };

/** A directory that anyone may enter, with a script for each of `modes`. */
function scripts(modes: Record<string, number>) {
  const directory = scratchDirectory();
  Deno.chmodSync(directory.path, 0o755);
  for (const [name, mode] of Object.entries(modes)) {
    const path = `${directory.path}/${name}`;
    Deno.mkdirSync(path);
    Deno.writeTextFileSync(`${path}/tool`, `echo ${name}\n`);
    Deno.chmodSync(`${path}/tool`, 0o755);
    Deno.chmodSync(path, mode);
  }
  return directory;
}

/** Runs `source` in a Deno that setpriv(1) has given `flags`. */
async function under(flags: string[], source: string) {
  // Another user's files do not belong in our cache.
  using cache = scratchDirectory();
  const { stdout, stderr } = await piped("setpriv", {
    args: [...flags, DENO, ...script(source)],
    env: { DENO_DIR: cache.path },
  });
  return stdout + stderr;
}

const status = (ids = "uid: 4321, gid: 8765") => `
  const args = ["-E", "^(Uid|Gid|Groups|Cap(Inh|Prm|Eff|Amb))", "/proc/self/status"];
  const { output } = await lib.spawn("grep", { args, ${ids} }).output();
  console.log(new TextDecoder().decode(output).replace(/\\s+/g, " "));`;
const UNPRIVILEGED =
  /^Uid:( 4321){4} Gid:( 8765){4} Groups: (Cap\w+: 0+ ){4}\n$/;

test("uid and gid are the child's, and ours stay", async () => {
  const ids = "echo $(id -u) $(id -ru) $(id -g) $(id -rg)";
  assert.equal((await sh(ids, IDS)).output, "4321 4321 8765 8765\r\n");
  assert.equal((await sh(ids)).output, "0 0 0 0\r\n");
  assert.deepEqual([Deno.uid(), Deno.gid()], [0, 0]);
}, asRoot);

test("either of uid and gid leaves the other as it is", async () => {
  const ids = "echo $(id -u) $(id -g)";
  assert.equal((await sh(ids, { uid: 4321, cwd: "/" })).output, "4321 0\r\n");
  assert.equal((await sh(ids, { gid: 8765 })).output, "0 8765\r\n");
}, asRoot);

test("the child keeps no group, saved id or capability", async () => {
  assert.match(await under(["--groups=4,27"], status()), UNPRIVILEGED);
  const caps = ["--inh-caps=+setuid", "--ambient-caps=+setuid"];
  const kept = ["--securebits=+no_setuid_fixup", ...caps];
  assert.match(await under(kept, status()), UNPRIVILEGED);
}, withSetpriv);

test("a user with capabilities drops them for their own ids too", async () => {
  const user = ["--reuid=4321", "--regid=8765", "--groups=4"];
  // With dac_override that user can reach Deno and the checkout, wherever they are.
  const holding = (caps: string) => {
    const flags = [`--inh-caps=${caps}`, `--ambient-caps=${caps}`];
    return under([...user, ...flags], status());
  };
  assert.match(await holding("+dac_override,+setgid"), UNPRIVILEGED);
  assert.match(await holding("+dac_override"), /Groups: 4 (Cap\w+: 0+ ){4}/);
}, withSetpriv);

test("a root that may not change ids can ask for its own", async () => {
  for (const dropped of ["-setuid,-setgid", "-all,+dac_override"]) {
    const flags = [`--bounding-set=${dropped}`];
    assert.match(await under(flags, status("uid: 0, gid: 0")), /^Uid:( 0){4}/);
  }
}, withSetpriv);

test("a uid takes as many arguments as xargs would pass", async () => {
  const args = ["-c", 'echo $# ${#0} "[$1]" "$2"', "a".repeat(131_071), "", "é"]
    .concat(Array(50_000).fill("a"));
  const { output } = await capture("sh", { ...IDS, args });
  assert.equal(output, "50002 131071 [] é\r\n");
}, { ignore: asRoot.ignore || !isLinux });

test(
  "the user owns the slave, and it is the controlling terminal",
  async () => {
    const reopen = ': </dev/tty && : <"$(tty)" && echo yes >/dev/stderr';
    const piping = spawn("sh", {
      ...IDS,
      args: ["-c", reopen],
      stderr: "piped",
    });
    assert.equal(text((await piping.output()).stderr!), "yes\n");

    using pty = Pty.open();
    const child = pty.spawn("sleep", { ...IDS, args: ["30"] });
    assert.equal(Deno.statSync(pty.name).uid, 4321);
    await pty.write("\x03");
    assert.equal((await child.output()).signal, "SIGINT");
    assert.equal(Deno.statSync(pty.name).uid, 0);
  },
  asRoot,
);

test(
  "the program and cwd are checked as the user",
  () =>
    leaksNothing(async () => {
      using directory = scripts({ closed: 0o700, open: 0o755 });
      const [closed, open] = ["closed", "open"].map((name) =>
        `${directory.path}/${name}`
      ) as [string, string];
      using pty = Pty.open();
      assert.throws(() => pty.spawn(`${closed}/tool`, IDS), {
        code: "EACCES",
        path: `${closed}/tool`,
        message: /as uid 4321 and gid 8765: permission denied/,
      });
      assert.throws(() => pty.spawn("true", { ...IDS, cwd: closed }), {
        code: "EACCES",
        syscall: "chdir",
        path: closed,
      });
      assert.throws(() => pty.spawn("no-such-program", IDS), {
        code: "ENOENT",
      });
      assert.equal(Deno.statSync(pty.name).uid, 0);

      const env = { PATH: `${closed}:${open}` };
      assert.equal((await capture("tool", { env })).output, "closed\r\n");
      assert.equal((await capture("tool", { env, ...IDS })).output, "open\r\n");
    }),
  asRoot,
);

test(
  "the child's variables act on nothing that is still privileged",
  async () => {
    using directory = scripts({});
    const { path } = directory;
    Deno.chmodSync(path, 0o777);
    Deno.writeTextFileSync(`${path}/rc`, `: >"${path}/sourced.$$"`);
    const env = {
      BASH_ENV: `${path}/rc`,
      ENV: `${path}/rc`,
      DENO_DIR: `${path}/cache`,
      DENO_V8_FLAGS: "--version",
      HOME: path,
      LD_DEBUG: "libs",
      LD_DEBUG_OUTPUT: `${path}/loaded`,
      PTY0: "AAAA",
      PTY1: "AAAA",
    };
    const { output } = await capture("env", { ...IDS, env, clearEnv: true });
    assert.deepEqual(
      output.trim().split("\r\n"),
      Object.entries(env).map((entry) => entry.join("=")),
    );
    for (const { name } of Deno.readDirSync(path)) {
      if (name !== "rc") {
        assert.equal(
          Deno.statSync(`${path}/${name}`).uid,
          4321,
        );
      }
    }
  },
  asRoot,
);

test("a root that may not change ids throws, and runs nothing", async () => {
  for (const capability of ["setuid", "setgid", "chown"]) {
    const said = await under([`--bounding-set=-${capability}`], status());
    assert.match(said, /Cannot run "grep" as uid 4321 .*privilege.*EPERM/);
  }
}, withSetpriv);

test(
  "an ordinary user may ask for their own ids, and no others",
  () =>
    leaksNothing(async () => {
      const own = { uid: Deno.uid()!, gid: Deno.gid()! };
      assert.equal((await sh("id -u", own)).output, `${own.uid}\r\n`);
      for (const ids of [{ uid: 0 }, { gid: 8765 }, { ...own, uid: 4321 }]) {
        assert.throws(() => spawn("id", ids), { code: "EPERM" });
      }
    }),
  { ignore: isRoot || isEmulated },
);

// Deno 2.0 panics as it starts if its file is gone.
test("a uid works after Deno's file is gone, as in an upgrade", async () => {
  using directory = scratchDirectory();
  const deno = `${directory.path}/deno`;
  Deno.copyFileSync(DENO, deno);
  const { stdout, stderr } = await piped(deno, {
    args: script(`Deno.removeSync(Deno.execPath());${status()}`, ["-A"]),
    env: { DENO_DIR: `${directory.path}/cache` },
  });
  assert.match(stdout + stderr, UNPRIVILEGED);
}, { ignore: asRoot.ignore || !isLinux || isDeno20 });

test(
  "a Deno that says it is compiled throws, and does not run itself",
  async () => {
    const { stderr } = await piped(DENO, {
      args: script(`
      Object.assign(Deno, { build: { ...Deno.build, standalone: true } });
      lib.spawn("id", { gid: 8765 });`),
    });
    assert.match(stderr, /NotSupported: Cannot run "id" with a uid or gid/);
  },
  { ignore: isEmulated },
);
