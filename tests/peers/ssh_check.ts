// The doctor at both ends of a real ssh login. The client runs the server on a
// pipe, in a namespace of their own, so no port is opened. SSHD names an sshd.

import assert from "node:assert/strict";
import { scratchDirectory, test } from "../support.ts";
import { canBePrivate, privately } from "../tui/diagnose/support.ts";

const SSHD = Deno.env.get("SSHD") ?? "/usr/sbin/sshd";

test(
  "doctor finds nothing on an ssh client, and a staircase on its login",
  async () => {
    using home = scratchDirectory();
    const { stdout, stderr } = await privately(`
    cd '${home.path}'
    mount -t tmpfs none /run; mount -t tmpfs none /var/log; mkdir /run/sshd
    printf '%s\\n' "root:x:0:0::$PWD:/bin/bash" sshd:x:999:999::/:/bin/false >passwd
    mount --bind passwd /etc/passwd
    ssh-keygen -q -N '' -t ed25519 -f key
    tmux() { command tmux -S socket -f /dev/null "$@"; }
    tmux new-session -d ssh -F /dev/null -i key \\
      -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null \\
      -o "ProxyCommand=${SSHD} -i -f /dev/null -h $PWD/key -o AuthorizedKeysFile=$PWD/key.pub -o StrictModes=no" \\
      server
    prompt() { until ptyscope ls pts/1 2>&1 | grep -q 'sshd.*cbreak'; do :; done; }
    judge() { ptyscope doctor --json $1 | grep -o '"id.*"' || echo healthy; }
    prompt; judge pts/0; judge pts/1
    tmux send-keys 'stty -onlcr; touch done' Enter
    until [ -e done ]; do sleep 0.01; done
    prompt; judge pts/0; judge pts/1`);
    assert.equal(
      stdout,
      'healthy\nhealthy\nhealthy\n"id": "no-carriage-return"\n',
      stderr,
    );
  },
  { ignore: !canBePrivate || Deno.uid() !== 0 },
);
