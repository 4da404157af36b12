// node-pty's tests of signals give Node 200 ms to start. On a busy machine the
// signal then kills the child before it has a handler, with node-pty itself too.
// Every process of a test loads this, so their timers keep their order.

const { setTimeout } = globalThis;
globalThis.setTimeout = (callback, ms) => setTimeout(callback, ms * 6);
