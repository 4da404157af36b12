import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { WINDOW } from "../../examples/web_terminal/page.ts";
import { serveTerminal } from "../../examples/web_terminal/server.ts";
import { Emulator } from "../../layers/emulator/mod.ts";
import {
  bytes,
  isLinux,
  readUntil,
  scratchDirectory,
  sleep,
  test,
  text,
  until,
} from "../support.ts";
import { isAlive, startWebTerminal } from "./support.ts";

/** The page's side of the socket. Without `acks`, the test acknowledges output. */
async function connect(url: URL, { query = "", acks = true } = {}) {
  const address = `ws://${url.host}${url.pathname}socket${query}`;
  const socket = new WebSocket(address, { headers: { origin: url.origin } });
  socket.binaryType = "arraybuffer";
  const closed = new Promise<CloseEvent>((resolve) => socket.onclose = resolve);
  const page = {
    emulator: new Emulator(),
    /** How many bytes of output have arrived, and how many were acknowledged. */
    received: 0,
    shown: 0,
    /** How many times the whole screen was sent. */
    restores: 0,
    /** How many bytes of input the server has acknowledged. */
    acknowledged: 0,
    closed,
    socket,
    tell: (message: unknown) => socket.send(JSON.stringify(message)),
    type: (keys: string) => socket.send(bytes(keys)),
    /** Acknowledges the output so far, and all that follows. */
    catchUp() {
      acks = true;
      const ack = page.received - page.shown;
      if (ack > 0) page.tell({ ack });
      page.shown = page.received;
    },
    async sees(pattern: RegExp) {
      await until(() => pattern.test(page.emulator.screen()), `${pattern}`);
      return pattern.exec(page.emulator.screen())!;
    },
    async [Symbol.asyncDispose]() {
      socket.close();
      await closed;
    },
  };
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") {
      const { ack = 0, resize } = JSON.parse(data);
      page.acknowledged += ack;
      if (resize) page.emulator.resize(resize);
    } else {
      const output = new Uint8Array(data);
      page.received += output.length;
      if (text(output).startsWith("\x18\x1bc")) page.restores++;
      page.emulator.write(output);
      if (acks) page.catchUp();
    }
  };
  await Promise.race([
    closed,
    new Promise((resolve) => socket.onopen = resolve),
  ]);
  return page;
}

/** Serves a shell script from this process, with a short `keepMs` by default. */
function serveScript(
  source: string,
  { keepMs = 1, args = [] as string[] } = {},
) {
  const server = serveTerminal("sh", ["-c", source, ...args], { keepMs });
  return { ...server, url: new URL(server.url) };
}

/** Sends a request exactly as given. */
async function request(url: URL, path: string, headers: string[]) {
  const connection = await Deno.connect({
    hostname: url.hostname,
    port: Number(url.port),
  });
  const lines = [`GET ${path} HTTP/1.1`, `Host: ${url.host}`, ...headers];
  await connection.write(bytes(`${lines.join("\r\n")}\r\n\r\n`));
  return connection;
}

async function statusOf(url: URL, path: string, headers: string[] = []) {
  using connection = await request(url, path, headers);
  const head = new Uint8Array(12);
  await connection.read(head);
  return Number(text(head).slice(9));
}

const UPGRADE = [
  "Connection: Upgrade",
  "Upgrade: websocket",
  "Sec-WebSocket-Version: 13",
  `Sec-WebSocket-Key: ${btoa("sixteen bytes ok")}`,
];

test("the web terminal serves its page and xterm.js, and nothing else", async () => {
  await using server = await startWebTerminal();
  const { url } = server;
  for (const file of ["", "client.js", "xterm.js", "xterm.css", "fit.js"]) {
    assert.equal(await statusOf(url, url.pathname + file), 200, file);
  }
  assert.equal(await statusOf(url, url.pathname.slice(0, -1)), 302);
  for (const file of ["server.ts", "..%2fshell.ts", "constructor"]) {
    assert.equal(await statusOf(url, url.pathname + file), 404, file);
  }
});

test("the web terminal listens on loopback only", async () => {
  await using server = await startWebTerminal();
  const port = Number(server.url.port).toString(16).toUpperCase().padStart(
    4,
    "0",
  );
  const table = Deno.readTextFileSync("/proc/net/tcp");
  assert.match(table, new RegExp(` 0100007F:${port} 0+:0+ 0A `));
}, { ignore: !isLinux });

test("the web terminal runs nothing without its token and its origin", async () => {
  using directory = scratchDirectory();
  const log = `${directory.path}/log`;
  await using server = await startWebTerminal(
    "sh",
    "-c",
    'echo ran >>"$0"',
    log,
  );
  await using other = await startWebTerminal();
  const { url } = server;
  const own = [...UPGRADE, `Origin: ${url.origin}`];
  for (
    const prefix of ["/", other.url.pathname, `${url.pathname.slice(0, -2)}/`]
  ) {
    assert.equal(await statusOf(url, prefix), 403);
    assert.equal(await statusOf(url, `${prefix}socket`, own), 403);
  }
  const path = `${url.pathname}socket`;
  assert.equal(await statusOf(url, path, UPGRADE), 403);
  for (
    const origin of [
      "null",
      other.url.origin,
      `${url.origin}0`,
      "http://127.0.0.1",
    ]
  ) {
    assert.equal(
      await statusOf(url, path, [...UPGRADE, `Origin: ${origin}`]),
      403,
    );
  }
  assert.equal(await statusOf(url, path, [`Origin: ${url.origin}`]), 426);
  assert.equal(await statusOf(url, `${path}?rows=70000`, own), 400);

  await (await connect(url)).closed;
  assert.equal(Deno.readTextFileSync(log), "ran\n");
});

test("the web terminal runs a shell, resizes it, and reports its end", async () => {
  await using server = await startWebTerminal();
  await using page = await connect(server.url, {
    query: "?columns=111&rows=37",
  });
  page.type("stty size\r");
  await page.sees(/37 111/);
  page.tell({ resize: { columns: 100, rows: 30 } });
  page.type("stty size; exit 3\r");
  assert.equal((await page.closed).reason, "Ended with code 3");
  assert.match(page.emulator.screen(), /30 100/);
  assert.deepEqual(page.emulator.size, { columns: 100, rows: 30 });
});

test("the web terminal closes only once the last output is acknowledged", async () => {
  await using server = await startWebTerminal("sh", "-c", "echo $$; exit 3");
  await using page = await connect(server.url, { acks: false });
  const pid = Number((await page.sees(/^(\d+)$/m))[1]);
  await until(() => !isAlive(pid));
  page.type("x");
  await until(() => page.acknowledged === 1);
  page.catchUp();
  assert.equal((await page.closed).reason, "Ended with code 3");
});

test("the web terminal ends a child that has had no page for keepMs", async () => {
  for (const rest of ["yes", "sleep 100", "sleep 100 <&- >&- 2>&-"]) {
    await using server = serveScript(
      `trap '' HUP; echo $$; read _; exec ${rest}`,
    );
    await using page = await connect(server.url);
    const pid = Number((await page.sees(/^(\d+)$/m))[1]);
    page.type("\r");
    await until(() => page.acknowledged === 1);
    assert.ok(isAlive(pid));
    page.socket.close();
    await until(() => !isAlive(pid));
  }
});

test("the web terminal notices a connection that drops with no goodbye", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/ended`;
  await using server = serveScript(
    `trap 'touch "$0"; exit' HUP; echo ready; read _; sleep 100 & wait`,
    { args: [file] },
  );
  const { url } = server;
  {
    using connection = await request(url, `${url.pathname}socket`, [
      ...UPGRADE,
      `Origin: ${url.origin}`,
    ]);
    await readUntil(connection.readable, "ready");
  }
  await until(() => existsSync(file));
});

test("the web terminal holds output back until it is acknowledged", async () => {
  await using server = await startWebTerminal(
    "head",
    "-c",
    "2000000",
    "/dev/zero",
  );
  await using page = await connect(server.url, { acks: false });
  await until(() => page.received >= WINDOW);
  // Time enough to send the rest, if nothing held it. The answer to the Ctrl-Q
  // then comes after all that was sent.
  await sleep(100);
  page.type("\x11");
  await until(() => page.acknowledged === 1);
  assert.ok(page.received < 2 * WINDOW, `${page.received}`);

  page.catchUp();
  await page.closed;
  // The only page misses nothing. The extra bytes reset it when it connects.
  assert.equal(page.restores, 1);
  assert.equal(Math.floor(page.received / 100), 20_000);
});

test("the web terminal acknowledges input only as the child takes it", async () => {
  const source =
    `stty raw -echo; echo $$; kill -STOP $$; head -c ${WINDOW} | wc -c`;
  await using server = await startWebTerminal("sh", "-c", `${source}; read x`);
  await using page = await connect(server.url);
  const pid = Number((await page.sees(/^(\d+)$/m))[1]);
  page.socket.send(new Uint8Array(WINDOW));
  await sleep(100);
  assert.equal(page.acknowledged, 0);
  await until(() => {
    Deno.kill(pid, "SIGCONT");
    return page.acknowledged === WINDOW;
  });
  await page.sees(new RegExp(`\\s${WINDOW}$`));
});

test("the web terminal drops a page that breaks the protocol, and serves the next", async () => {
  await using server = serveScript("echo $$; exec sleep 100");
  for (
    const message of [
      "{",
      "null",
      '{"ack":1e9}',
      '{"ack":-1}',
      '{"resize":{"columns":70000,"rows":1}}',
      new Uint8Array(WINDOW + 1),
    ]
  ) {
    await using page = await connect(server.url);
    const pid = Number((await page.sees(/^(\d+)$/m))[1]);
    page.socket.send(message);
    assert.equal((await page.closed).code, 4001);
    await until(() => !isAlive(pid));
  }
});

const ID = { query: "?id=one" };

test("a page returns to the same shell, screen and modes", async () => {
  await using server = await startWebTerminal();
  await using first = await connect(server.url, ID);
  await first.sees(/ready>/);
  first.type(
    "x=kept; printf '\\33[?1049h\\33[?25l\\33[31m%s\\n' full screen\r",
  );
  await first.sees(/^screen\nready>/m);
  first.socket.close();
  await first.closed;

  await using second = await connect(server.url, {
    query: "?id=one&resume=true",
  });
  await second.sees(/screen/);
  assert.equal(second.emulator.snapshot(), first.emulator.snapshot());
  assert.deepEqual(second.emulator.state(), first.emulator.state());
  second.type("printf '\\33[?1049l'; echo \"<$x>\"\r");
  await second.sees(/x=kept[^]*<kept>/);

  await using other = await connect(server.url, { query: "?id=two" });
  other.type('echo "<$x>"\r');
  await other.sees(/<>/);
  const gone = await connect(server.url, { query: "?id=three&resume=true" });
  assert.equal((await gone.closed).reason, "The terminal has ended");
});

test("a stalled page does not stop another, and catches up", async () => {
  await using server = serveScript("read _; seq 100000; read _; exit 3");
  await using stalled = await connect(server.url, { ...ID, acks: false });
  await using quick = await connect(server.url, ID);
  quick.type("\r");
  await quick.sees(/^100000$/m);
  quick.type("\r");
  assert.equal((await quick.closed).reason, "Ended with code 3");
  assert.ok(stalled.received < 2 * WINDOW, `${stalled.received}`);

  stalled.catchUp();
  assert.equal((await stalled.closed).reason, "Ended with code 3");
  const [a, b] = [stalled, quick].map(({ emulator }) =>
    emulator.screen({ scrollback: true })
  );
  assert.equal(a, b);
});

test("the terminal fits the smallest page, until that page leaves", async () => {
  await using server = serveScript("while read _; do stty size; done");
  await using wide = await connect(server.url, {
    query: "?id=one&columns=120&rows=20",
  });
  await using tall = await connect(server.url, {
    query: "?id=one&columns=70&rows=40",
  });
  tall.type("\r");
  await wide.sees(/20 70/);
  tall.socket.close();
  await until(() => wide.emulator.size.columns === 120);
  wide.type("\r");
  await wide.sees(/20 120/);
});

test("a query is answered once while there is no page", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/answer`;
  await using server = serveScript(
    `stty raw -echo; echo ready; until [ -e "$0.go" ]; do sleep 0.02; done
    printf '\\33[5n\\33[?u\\33[2;3H\\33[6n'; head -c 10 >"$0.part"; mv "$0.part" "$0"`,
    { keepMs: 60_000, args: [file] },
  );
  const page = await connect(server.url);
  await page.sees(/ready/);
  await page[Symbol.asyncDispose]();
  Deno.writeTextFileSync(`${file}.go`, "");
  await until(() => existsSync(file));
  assert.equal(Deno.readTextFileSync(file), "\x1b[0n\x1b[2;3R");
});

test("the web terminal says why a command could not run", async () => {
  await using server = await startWebTerminal("no-such-program");
  assert.equal((await (await connect(server.url)).closed).code, 4000);
  await server.expect('Cannot run "no-such-program"');
});
