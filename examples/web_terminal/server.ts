import { timingSafeEqual } from "node:crypto";
import { spawn, type WindowSize } from "@ptyscope/pty";
import { bridge } from "./bridge.ts";
// Only the page runs these packages, but an import is what makes Deno fetch them.
import "@xterm/addon-fit/package.json" with { type: "json" };
import "@xterm/xterm/package.json" with { type: "json" };

/** A running server. Disposing of it ends every child. */
export interface TerminalServer extends AsyncDisposable {
  /** The page's address, which holds the token. */
  readonly url: string;
}

/** All that is served. The packages' files come from Deno's npm cache. */
const FILES = new Map<string, [specifier: string, type: string]>([
  ["", ["./index.html", "text/html"]],
  ["client.js", ["./client.js", "text/javascript"]],
  ["xterm.css", ["@xterm/xterm/css/xterm.css", "text/css"]],
  ["xterm.js", ["@xterm/xterm/lib/xterm.mjs", "text/javascript"]],
  ["fit.js", ["@xterm/addon-fit/lib/addon-fit.mjs", "text/javascript"]],
]);

const HEADERS = {
  "cache-control": "no-store",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "content-security-policy":
    "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
};

/** Serves a page on a free loopback port, and runs `command` for each visitor. */
export function serveTerminal(command: string, args: string[]): TerminalServer {
  const token = crypto.randomUUID();
  const sessions = new Map<WebSocket, Promise<void>>();

  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    (request) => {
      const [, given = "", ...path] = new URL(request.url).pathname.split("/");
      if (!isSame(given, token)) return refuse(403, "The token is wrong");
      const name = path.join("/");
      if (path.length === 0) return Response.redirect(url);
      return name === "socket" ? connect(request) : serveFile(name);
    },
  );
  const origin = `http://127.0.0.1:${server.addr.port}`;
  const url: string = `${origin}/${token}/`;

  function connect(request: Request): Response {
    // A browser lets any site's page open a WebSocket to any address.
    if (request.headers.get("origin") !== origin) {
      return refuse(403, "The origin is wrong");
    }
    if (request.headers.get("upgrade")?.toLowerCase() !== "websocket") {
      return refuse(426, "This is a WebSocket");
    }
    const query = new URL(request.url).searchParams;
    const size = {
      columns: Number(query.get("columns") ?? 80),
      rows: Number(query.get("rows") ?? 24),
    };
    const { socket, response } = Deno.upgradeWebSocket(request);
    socket.onopen = () => {
      const session = run(socket, size).finally(() => sessions.delete(socket));
      sessions.set(socket, session);
    };
    return response;
  }

  async function run(socket: WebSocket, size: WindowSize): Promise<void> {
    try {
      await using child = spawn(command, { args, size });
      await bridge(socket, child);
    } catch (error) {
      console.error(String(error));
      socket.close(4000, "The command failed: see the server's log");
    }
  }

  return {
    url,
    async [Symbol.asyncDispose]() {
      for (const socket of sessions.keys()) {
        socket.close(1000, "Server stopped");
      }
      await Promise.all([server.shutdown(), ...sessions.values()]);
    },
  };
}

async function serveFile(name: string): Promise<Response> {
  const file = FILES.get(name);
  if (file === undefined) return refuse(404, "There is no such file");
  const [specifier, type] = file;
  const body = await Deno.readFile(new URL(import.meta.resolve(specifier)));
  const headers = { ...HEADERS, "content-type": `${type}; charset=utf-8` };
  return new Response(body, { headers });
}

function refuse(status: number, reason: string): Response {
  return new Response(`${reason}\n`, { status, headers: HEADERS });
}

function isSame(given: string, secret: string): boolean {
  const encoder = new TextEncoder();
  const [a, b] = [encoder.encode(given), encoder.encode(secret)];
  return a.length === b.length && timingSafeEqual(a, b);
}
