import { Buffer } from "node:buffer";
import { timingSafeEqual } from "node:crypto";
import { spawn } from "@ptyscope/pty";
import { isSize } from "./page.ts";
import { Session } from "./session.ts";
// Only the page runs these packages, but an import is what makes Deno fetch them.
import "@xterm/addon-fit/package.json" with { type: "json" };
import "@xterm/xterm/package.json" with { type: "json" };

/** The only files that are served. The packages' files come from Deno's npm cache. */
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

/**
 * Serves a page on a free loopback port, and runs `command` for each new visitor.
 * A terminal ends once it has had no page for `keepMs`, or the server is disposed of.
 */
export function serveTerminal(
  command: string,
  args: string[],
  { keepMs = 60_000 } = {},
): AsyncDisposable & { url: string } {
  const token = crypto.randomUUID();
  const sessions = new Map<string, Session>();
  const sockets = new Set<WebSocket>();

  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    (request) => {
      const [, prefix = "", ...path] = new URL(request.url).pathname.split("/");
      if (!isSame(prefix, token)) return refuse(403, "The token is wrong");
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
    if (!isSize(size)) return refuse(400, "The size is out of range");
    const id = query.get("id") ?? crypto.randomUUID();
    const { socket, response } = Deno.upgradeWebSocket(request);
    socket.addEventListener("close", () => sockets.delete(socket));
    socket.onopen = () => {
      sockets.add(socket);
      if (!sessions.has(id) && query.get("resume") === "true") {
        return socket.close(4004, "The terminal has ended");
      }
      try {
        if (!sessions.has(id)) {
          const session = new Session(spawn(command, { args, size }), keepMs);
          sessions.set(id, session);
          session.ended.catch(console.error).finally(() => sessions.delete(id));
        }
        sessions.get(id)!.attach(socket, size);
      } catch (error) {
        console.error(String(error));
        socket.close(4000, "The command failed: see the server's log");
      }
    };
    return response;
  }

  return {
    url,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.close(1000, "Server stopped");
      const ends = [...sessions.values()].map((session) => session.end());
      await Promise.all([server.shutdown(), ...ends]);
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
  const [a, b] = [Buffer.from(given), Buffer.from(secret)];
  return a.length === b.length && timingSafeEqual(a, b);
}
