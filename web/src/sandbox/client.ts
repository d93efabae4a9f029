// The page's side of the sandbox. The code can forge any report, so each is taken only as text and numbers.
import type { Fault, Report } from './protocol.js';

/** A frame that has loaded and does not answer in this time is not the sandbox: an error page, perhaps. */
const START_MILLISECONDS = 20_000;

export interface Listener {
  print(text: string, isError: boolean): void;
  solve(id: number, port: MessagePort): void;
  answer(id: number, message: string | undefined): void;
}

/** One run of some code, in a frame with an origin of its own. */
export class Sandbox {
  private readonly frame = document.createElement('iframe');
  private readonly channels = [new MessageChannel(), new MessageChannel()];
  private timer: ReturnType<typeof setTimeout> | undefined;
  private end: (fault?: Fault) => void = () => {};
  /** Resolves when the code has ended or was stopped, with its error if it had one. */
  readonly ended = new Promise<Fault | undefined>((resolve) => {
    this.end = resolve;
  });

  constructor(
    code: string,
    private readonly listener: Listener,
  ) {
    for (const { port1 } of this.channels) port1.onmessage = (event) => this.hear(event);
    this.frame.sandbox.add('allow-scripts');
    this.frame.hidden = true;
    this.frame.src = './sandbox.html';
    this.frame.onload = () => {
      const ports = this.channels.map(({ port2 }) => port2);
      this.frame.contentWindow?.postMessage(code, '*', ports);
      const message = 'sandbox.html, in which the code runs, did not load. Reload the page';
      this.timer = setTimeout(() => this.stop({ message }), START_MILLISECONDS);
    };
    document.body.append(this.frame);
  }

  /** The browser ends a frame's workers with it, even in an endless loop. */
  stop(fault?: Fault): void {
    clearTimeout(this.timer);
    for (const { port1 } of this.channels) {
      port1.onmessage = null;
      port1.close();
    }
    this.frame.remove();
    this.end(fault);
  }

  private hear({ data, ports: [port] }: MessageEvent<Report | null>): void {
    clearTimeout(this.timer);
    if (data?.kind === 'print') this.listener.print(String(data.text), Boolean(data.isError));
    else if (data?.kind === 'solve' && port) this.listener.solve(Number(data.id), port);
    else if (data?.kind === 'answer') this.listener.answer(Number(data.id), data.message && String(data.message));
    else if (data?.kind === 'end') {
      const { fault } = data;
      this.stop(fault && { message: String(fault.message), line: Math.trunc(Number(fault.line)) || undefined });
    }
  }
}
