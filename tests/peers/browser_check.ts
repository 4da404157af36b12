// Tests the web terminal example in Chromium, which is found on PATH or named by
// $CHROMIUM. It needs `npm install` in bench/.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { isAlive, startWebTerminal } from "../examples/support.ts";
import { piped, ROOT, test, until } from "../support.ts";

const { chromium } = createRequire(`${ROOT}bench/`)("playwright-core");
const SLOW = { seconds: 120 };

async function openBrowser() {
  const args = ["-c", 'command -v "${CHROMIUM:-chromium}"'];
  const executablePath = (await piped("sh", { args })).stdout.trim();
  assert.ok(executablePath, "Chromium is not installed");
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", "--disable-sync"],
  });
  const page = await browser.newPage({ viewport: { width: 800, height: 400 } });
  const screen = async (): Promise<string> =>
    (await page.locator(".xterm-rows > div").allTextContents()).join("\n")
      .replaceAll("\u00a0", " ");
  return {
    page,
    async sees(pattern: RegExp) {
      let found: RegExpExecArray | null = null;
      await until(async () => found = pattern.exec(await screen()))
        .catch(async (cause) => {
          throw new Error(`No ${pattern} in:\n${await screen()}`, { cause });
        });
      return found!;
    },
    enter: (line: string) => page.keyboard.type(`${line}\n`),
    [Symbol.asyncDispose]: () => browser.close(),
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
    await sees(/\[Ended with code 3\]/);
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

test("closing the page ends its shell", async () => {
  await using server = await startWebTerminal();
  await using browser = await openBrowser();
  await browser.page.goto(server.url.href);
  await browser.sees(/ready>/);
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
