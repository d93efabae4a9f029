// The worker's line to the page.
import type { Report } from './protocol.js';

let port: MessagePort;

export function connect(given: MessagePort): void {
  port = given;
}

export function report(message: Report, ports: MessagePort[] = []): void {
  port.postMessage(message, ports);
}
