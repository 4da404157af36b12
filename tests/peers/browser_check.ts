// Tests the web terminal example in Chromium, which is found on PATH or named by
// $CHROMIUM. It needs `npm install` in bench/.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { serveTerminal } from "../../examples/web_terminal/server.ts";
import { isAlive, startWebTerminal } from "../examples/support.ts";
import { has, piped, ROOT, test, until } from "../support.ts";

const { chromium } = createRequire(`${ROOT}bench/`)("playwright-core");
const SLOW = { seconds: 120 };
/** A directory for screenshots, if they are wanted. */
const SCREENSHOTS = Deno.env.get("PTYSCOPE_TEST_SCREENSHOTS");

async function openBrowser() {
  const args = ["-c", 'command -v "${CHROMIUM:-chromium}"'];
  const executablePath = (await piped("sh", { args })).stdout.trim();
  assert.ok(executablePath, "Chromium is not installed");
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", "--disable-sync"],
  });
  const newTab = async () =>
    tab(await browser.newPage({ viewport: { width: 800, height: 400 } }));
  return {
    ...await newTab(),
    newTab,
    [Symbol.asyncDispose]: () => browser.close(),
  };
}

/** Adds helpers to a page of Playwright's. */
function tab(page: ReturnType<typeof chromium.newPage>) {
  const screen = async (): Promise<string> =>
    (await page.locator(".xterm-rows > div").allTextContents()).join("\n")
      .replaceAll("\u00a0", " ");
  return {
    page,
    screen,
    status: (text: string) =>
      page.locator("output", { hasText: text }).waitFor(),
    screenshot: (name: string) =>
      SCREENSHOTS && page.screenshot({ path: `${SCREENSHOTS}/${name}.png` }),
    async sees(pattern: RegExp) {
      let found: RegExpExecArray | null = null;
      await until(async () => found = pattern.exec(await screen()))
        .catch(async (cause) => {
          throw new Error(`No ${pattern} in:\n${await screen()}`, { cause });
        });
      return found!;
    },
    enter: (line: string) => page.keyboard.type(`${line}\n`),
  };
}

test(
  "the page runs a shell that follows its size, from our server alone",
  async () => {
    await using server = await startWebTerminal();
    await using browser = await openBrowser();
    const { page, sees, enter } = browser;
    const origins = new Set();
    const errors: unknown[] = [];
    page.on(
      "request",
      (request: { url(): string }) =>
        origins.add(new URL(request.url()).origin),
    );
    page.on("pageerror", (error: Error) => errors.push(error));
    await page.goto(server.url.href);
    await sees(/ready>/);

    const rows = () => page.locator(".xterm-rows > div").count();
    await enter("echo é$((6 * 7)) first $(stty size).");
    const [, firstRows, firstColumns] = await sees(/é42 first (\d+) (\d+)\./);
    assert.equal(Number(firstRows), await rows());

    await page.setViewportSize({ width: 1200, height: 700 });
    await until(async () => await rows() > Number(firstRows));
    await enter("echo second $(stty size).");
    const [, secondRows, secondColumns] = await sees(/second (\d+) (\d+)\./);
    assert.equal(Number(secondRows), await rows());
    assert.ok(Number(secondColumns) > Number(firstColumns));

    await enter("exit 3");
    await browser.status("Ended with code 3");
    assert.deepEqual([[...origins], errors], [[server.url.origin], []]);
  },
  SLOW,
);

test(
  "the page takes a flood, a Ctrl-C and a paste larger than the window",
  async () => {
    await using server = await startWebTerminal();
    await using browser = await openBrowser();
    const { page, sees, enter } = browser;
    await page.goto(server.url.href);
    await sees(/ready>/);
    await enter("seq 200000");
    await sees(/^200000\s+ready>/m);
    await enter("yes");
    await sees(/^(y *\n){10}/);
    await page.keyboard.press("Control+C");
    await sees(/ready>/);

    const paste = Array.from({ length: 100_000 }, (_, n) => n).join(" ");
    await enter(
      `stty raw -echo; echo go$?; sleep 1; head -c ${paste.length} | sha256sum`,
    );
    await sees(/go0/);
    await page.keyboard.insertText(paste);
    await sees(new RegExp(createHash("sha256").update(paste).digest("hex")));
  },
  SLOW,
);

test("a reload and a dropped connection return to vim", async () => {
  await using server = await startWebTerminal();
  await using browser = await openBrowser();
  const { page, screen, sees, enter } = browser;
  await page.addInitScript(`
    WebSocket = class extends WebSocket {
      constructor(url) { super(url); globalThis.lastSocket = this; }
    }`);
  await page.goto(server.url.href);
  await sees(/ready>/);
  await enter(
    `x=kept; vim -u DEFAULTS -n -i NONE -R -c 'set number | vsplit' ${ROOT}LICENSE`,
  );
  await sees(/LICENSE.*LICENSE/);
  await enter(":exe 10 | redraw | echo 'mo' . 'ved'");
  await sees(/moved/);
  const before = await screen();
  await browser.screenshot("vim");

  await page.reload();
  await sees(/moved/);
  assert.equal(await screen(), before);
  await browser.screenshot("reloaded");

  await page.evaluate("lastSocket.close()");
  await browser.status("Reconnecting");
  await browser.screenshot("dropped");
  await page.locator("output:empty").waitFor({ state: "attached" });
  await page.keyboard.press("ArrowDown");
  await enter(":echo 'line' line('.')");
  await sees(/line 11/);
  await enter(":qa");
  await sees(/ready> x=kept[^]*ready>/);
  await enter('echo "<$x>"');
  await sees(/<kept>/);
  await browser.screenshot("shell");
}, { ...SLOW, ignore: !has("vim") });

test(
  "two pages share a terminal, and each query is answered once",
  async () => {
    await using server = await startWebTerminal();
    await using first = await openBrowser();
    await first.page.goto(server.url.href);
    await first.sees(/ready>/);
    const second = await first.newTab();
    await second.page.goto(first.page.url());
    await second.sees(/ready>/);

    const queries = [
      "[c",
      "[>c",
      "[>q",
      "[5n",
      "[6n",
      "[?6n",
      "[4$p",
      "[?25$p",
      "[18t",
    ]
      .concat(
        ["P$qm", "]4;1;?", "]10;?", "]11;?", "]12;?"].map((q) =>
          `${q}\\33\\\\`
        ),
      );
    await first.enter(
      `stty -echo; printf '${
        queries.map((query) => `\\33${query}`).join("")
      }'; ` +
        `echo as''ked; head -n2 | tr -cd '\\33' | wc -c; stty echo`,
    );
    // A page would have answered by the time that it draws the text after the queries.
    for (const { sees, enter } of [first, second]) {
      await sees(/asked/);
      await enter("");
    }
    // Six answers are strings, which have a second ESC at their end.
    await second.sees(new RegExp(`asked\\s+${queries.length + 6}\\s`));

    // The second page stops drawing while its debugger is paused.
    const debug = await second.page.context().newCDPSession(second.page);
    await debug.send("Debugger.enable");
    await debug.send("Debugger.pause");
    await first.enter("seq 200000");
    await first.sees(/^200000\s+ready>/m);
    await debug.send("Debugger.disable");
    await second.sees(/^200000\s+ready>/m);
    assert.equal(await second.screen(), await first.screen());
    await second.screenshot("second");
  },
  SLOW,
);

test("a shell ends once its page has been closed for keepMs", async () => {
  await using server = serveTerminal("sh", [], { keepMs: 100 });
  await using browser = await openBrowser();
  await browser.page.goto(server.url);
  await browser.sees(/\S/);
  await browser.enter("echo pid $$.");
  const pid = Number((await browser.sees(/pid (\d+)\./))[1]);
  assert.ok(isAlive(pid));
  await browser.page.close();
  await until(() => !isAlive(pid));
}, SLOW);

test("a wrong token and another site's page are refused", async () => {
  await using server = await startWebTerminal();
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    () => new Response("Another site"),
  );
  await using browser = await openBrowser();
  const { page } = browser;
  const { host, href, origin, pathname } = server.url;
  const opens = (path: string) =>
    page.evaluate((address: string) =>
      new Promise((resolve) => {
        const socket = new WebSocket(address);
        socket.onopen = () => resolve(true);
        socket.onerror = () => resolve(false);
      }), `ws://${host}${path}socket`);

  const wrong = `/${crypto.randomUUID()}/`;
  assert.equal((await page.goto(origin + wrong)).status(), 403);
  await page.goto(href);
  assert.equal(await opens(pathname), true);
  assert.equal(await opens(wrong), false);
  await page.goto(`http://127.0.0.1:${site.addr.port}/`);
  assert.equal(await opens(pathname), false);
}, SLOW);
