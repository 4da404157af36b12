import assert from "node:assert/strict";
import { WINDOW } from "../../examples/web_terminal/bridge.ts";
import {
  bytes,
  isLinux,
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
    output: "",
    acknowledged: 0,
    closed,
    socket,
    tell: (message: unknown) => socket.send(JSON.stringify(message)),
    async sees(pattern: RegExp) {
      await until(() => pattern.test(page.output), `${pattern}`);
      return pattern.exec(page.output)!;
    },
    async [Symbol.asyncDispose]() {
      socket.close();
      await closed;
    },
  };
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") {
      page.acknowledged += JSON.parse(data).ack;
    } else {
      page.output += text(new Uint8Array(data));
      if (acks) page.tell({ ack: data.byteLength });
    }
  };
  await Promise.race([
    closed,
    new Promise((resolve) => socket.onopen = resolve),
  ]);
  return page;
}

/** The status of a request that is sent exactly as given. */
async function statusOf(url: URL, path: string, headers: string[] = []) {
  using connection = await Deno.connect({
    hostname: url.hostname,
    port: Number(url.port),
  });
  const lines = [`GET ${path} HTTP/1.1`, `Host: ${url.host}`, ...headers];
  await connection.write(bytes(`${lines.join("\r\n")}\r\n\r\n`));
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

  await (await connect(url)).closed;
  assert.equal(Deno.readTextFileSync(log), "ran\n");
});

test("the web terminal runs a shell, resizes it, and reports its end", async () => {
  await using server = await startWebTerminal();
  await using page = await connect(server.url, {
    query: "?columns=111&rows=37",
  });
  page.socket.send(bytes("stty size\r"));
  await page.sees(/37 111/);
  page.tell({ resize: { columns: 100, rows: 30 } });
  page.socket.send(bytes("stty size; exit 3\r"));
  assert.equal((await page.closed).reason, "Ended with code 3");
  assert.match(page.output, /30 100/);
});

test("the web terminal closes only once the last output is acknowledged", async () => {
  await using server = await startWebTerminal("sh", "-c", "echo $$; exit 3");
  await using page = await connect(server.url, { acks: false });
  const pid = Number((await page.sees(/^(\d+)\r\n/))[1]);
  await until(() => !isAlive(pid));
  page.socket.send(bytes("x"));
  await until(() => page.acknowledged === 1);
  page.tell({ ack: page.output.length });
  assert.equal((await page.closed).reason, "Ended with code 3");
});

test("the web terminal ends a child when the socket closes", async () => {
  for (const rest of ["yes", "sleep 100", "sleep 100 <&- >&- 2>&-"]) {
    await using server = await startWebTerminal(
      "sh",
      "-c",
      `trap '' HUP; echo $$; exec ${rest}`,
    );
    await using page = await connect(server.url);
    const pid = Number((await page.sees(/^(\d+)\r/))[1]);
    assert.ok(isAlive(pid));
    page.socket.close();
    await until(() => !isAlive(pid));
  }
});

test("the web terminal holds output back until it is acknowledged", async () => {
  await using server = await startWebTerminal(
    "head",
    "-c",
    "2000000",
    "/dev/zero",
  );
  await using page = await connect(server.url, { acks: false });
  await until(() => page.output.length >= WINDOW);
  // Time enough to send the rest, if nothing held it. The answer to the Ctrl-Q
  // then comes after all that was sent.
  await sleep(100);
  page.socket.send(bytes("\x11"));
  await until(() => page.acknowledged === 1);
  assert.ok(page.output.length < 2 * WINDOW, `${page.output.length}`);

  let shown = 0;
  await until(() => {
    if (page.socket.readyState !== WebSocket.OPEN) return true;
    if (page.output.length > shown) {
      page.tell({ ack: page.output.length - shown });
    }
    shown = page.output.length;
    return false;
  });
  assert.equal(page.output.length, 2_000_000);
});

test("the web terminal acknowledges input only as the child takes it", async () => {
  const source =
    `stty raw -echo; echo $$; kill -STOP $$; head -c ${WINDOW} | wc -c`;
  await using server = await startWebTerminal("sh", "-c", `${source}; read x`);
  await using page = await connect(server.url);
  const pid = Number((await page.sees(/^(\d+)\n/))[1]);
  page.socket.send(new Uint8Array(WINDOW));
  await sleep(100);
  assert.equal(page.acknowledged, 0);
  await until(() => {
    Deno.kill(pid, "SIGCONT");
    return page.acknowledged === WINDOW;
  });
  await page.sees(new RegExp(`\\s${WINDOW}\n`));
});

test("the web terminal drops a page that breaks the protocol, and serves the next", async () => {
  await using server = await startWebTerminal(
    "sh",
    "-c",
    "echo $$; exec sleep 100",
  );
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
    const pid = Number((await page.sees(/^(\d+)\r/))[1]);
    page.socket.send(message);
    assert.equal((await page.closed).code, 4001);
    await until(() => !isAlive(pid));
  }
});

test("the web terminal says why a command could not run", async () => {
  await using server = await startWebTerminal("no-such-program");
  assert.equal((await (await connect(server.url)).closed).code, 4000);
  await server.expect('Cannot run "no-such-program"');
});
