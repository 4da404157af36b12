// The page's half of the protocol that page.ts describes.

// @ts-ignore: the server supplies it.
import { FitAddon } from "./fit.js";
// @ts-ignore: the server supplies it.
import { Terminal } from "./xterm.js";

const WINDOW = 128 * 1024;
const MAX_RETRIES = 60;

const main = document.querySelector("main");
const status = document.querySelector("output");
const terminal = new Terminal();
const fit = new FitAddon();
terminal.loadAddon(fit);
terminal.open(main);
terminal.focus();

// The server answers queries, so that there is one answer for any number of pages.
const { parser } = terminal;
for (const id of ["c", ">c", ">q", "n", "?n", "$p", "?$p"]) {
  const [, prefix, intermediates, final] = /([>?]?)(\$?)(.)/.exec(id);
  parser.registerCsiHandler({ prefix, intermediates, final }, () => true);
}
parser.registerDcsHandler({ intermediates: "$", final: "q" }, () => true);
for (const id of [4, 10, 11, 12]) {
  parser.registerOscHandler(id, (data) => data.includes("?"));
}

// The fragment names the terminal, so a reload or a copy of the address finds it.
if (!location.hash) history.replaceState(null, "", `#${crypto.randomUUID()}`);
addEventListener("hashchange", () => location.reload());

let socket;
let retries = 0;
let room = 0;
const waiting = [];

function fittingSize() {
  const { cols, rows } = fit.proposeDimensions();
  return { columns: Math.min(cols, 1000), rows: Math.min(rows, 1000) };
}

function tell(message, to = socket) {
  if (to.readyState === WebSocket.OPEN) to.send(JSON.stringify(message));
}

function flush() {
  while (room > 0 && waiting.length > 0) {
    const bytes = waiting.shift();
    if (bytes.length > room) waiting.unshift(bytes.subarray(room));
    const part = bytes.subarray(0, room);
    socket.send(part);
    room -= part.length;
  }
}

function type(bytes) {
  waiting.push(bytes);
  flush();
}

function receive({ data, target }) {
  if (typeof data !== "string") {
    const acknowledge = () => tell({ ack: data.byteLength }, target);
    return terminal.write(new Uint8Array(data), acknowledge);
  }
  const { ack = 0, resize } = JSON.parse(data);
  // Earlier output has to be drawn at the old size first.
  if (resize) {
    terminal.write("", () => terminal.resize(resize.columns, resize.rows));
  }
  room += ack;
  flush();
}

function connect({ resume }) {
  const query = new URLSearchParams({
    id: location.hash.slice(1),
    resume,
    ...fittingSize(),
  });
  socket = new WebSocket(
    `ws://${location.host}${location.pathname}socket?${query}`,
  );
  socket.binaryType = "arraybuffer";
  socket.onmessage = receive;
  socket.onopen = () => {
    [status.value, retries, room] = ["", 0, WINDOW];
    terminal.options.disableStdin = false;
    tell({ resize: fittingSize() });
    flush();
  };
  socket.onclose = ({ reason }) => {
    // Keys are dropped, since the screen may have changed by the time they arrive.
    terminal.options.disableStdin = true;
    room = waiting.length = 0;
    // The server gives a reason whenever it closes the socket on purpose.
    const retry = !reason && retries++ < MAX_RETRIES;
    status.value = retry ? "Reconnecting…" : reason || "Disconnected";
    if (retry) setTimeout(() => connect({ resume: true }), 1000);
  };
}

connect({ resume: false });
new ResizeObserver(() => tell({ resize: fittingSize() })).observe(main);
terminal.onData((text) => type(new TextEncoder().encode(text)));
// Some mouse reports are bytes that are not UTF-8.
terminal.onBinary((text) =>
  type(Uint8Array.from(text, (c) => c.charCodeAt(0)))
);
