// The page's half of the protocol that bridge.ts describes.

// @ts-ignore: the server supplies it.
import { FitAddon } from "./fit.js";
// @ts-ignore: the server supplies it.
import { Terminal } from "./xterm.js";

const WINDOW = 128 * 1024;

const main = document.querySelector("main");
const terminal = new Terminal();
const fit = new FitAddon();
terminal.loadAddon(fit);
terminal.open(main);
terminal.focus();
fit.fit();
new ResizeObserver(() => fit.fit()).observe(main);

const socket = new WebSocket(
  `ws://${location.host}${location.pathname}socket?columns=${terminal.cols}&rows=${terminal.rows}`,
);
socket.binaryType = "arraybuffer";
const isOpen = () => socket.readyState === WebSocket.OPEN;

function tell(message) {
  if (isOpen()) socket.send(JSON.stringify(message));
}

function tellSize() {
  tell({ resize: { columns: terminal.cols, rows: terminal.rows } });
}

const waiting = [];
let room = WINDOW;

function flush() {
  while (isOpen() && room > 0 && waiting.length > 0) {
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

terminal.onResize(tellSize);
terminal.onData((text) => type(new TextEncoder().encode(text)));
// Some mouse reports are bytes that are not UTF-8.
terminal.onBinary((text) =>
  type(Uint8Array.from(text, (c) => c.charCodeAt(0)))
);

socket.onopen = () => {
  tellSize();
  flush();
};
socket.onmessage = ({ data }) => {
  if (typeof data === "string") {
    room += JSON.parse(data).ack;
    flush();
  } else {
    terminal.write(new Uint8Array(data), () => tell({ ack: data.byteLength }));
  }
};
socket.onclose = ({ reason }) => {
  terminal.options.disableStdin = true;
  terminal.write(`\r\n[${reason || "Disconnected"}]`);
};
