import { decode, encode, SLICE_WEIGHT, type Token } from './tokens.js';

/** What any token costs to copy, beside its contents. */
const TOKEN_WEIGHT = 1024;
/** Buffers from this size up are moved. A long list of small ones is quicker to copy. */
const TRANSFER_BYTES = 2 ** 16;

interface Piece {
  tokens: Token[];
  last: boolean;
}

/**
 * One end of a conversation between two threads, in which values of any size cross a few milliseconds' work at a
 * time. Each piece but the last is acknowledged, so neither event loop fills up. The ends must take turns to send.
 */
export class Link<Outgoing, Incoming> {
  private readonly inbox: (Piece | null)[] = [];
  private wake: (() => void) | undefined;

  constructor(private readonly port: MessagePort) {
    port.onmessage = ({ data }: MessageEvent<Piece | null>) => {
      this.inbox.push(data);
      this.wake?.();
    };
  }

  async send(value: Outgoing): Promise<void> {
    let tokens: Token[] = [];
    let weight = 0;
    for (const token of encode(value)) {
      if (weight >= SLICE_WEIGHT) {
        this.post({ tokens, last: false });
        await this.next();
        tokens = [];
        weight = 0;
      }
      tokens.push(token);
      weight += TOKEN_WEIGHT + (token.weight ?? 0);
    }
    this.post({ tokens, last: true });
  }

  async receive(): Promise<Incoming> {
    const decoder = decode();
    let state = decoder.next();
    while (!state.done) {
      const { tokens, last } = (await this.next()) as Piece;
      if (!last) this.port.postMessage(null);
      for (const token of tokens) state = decoder.next(token);
    }
    return state.value as Incoming;
  }

  private post(piece: Piece): void {
    const large = piece.tokens.flatMap((token) =>
      token.kind === 'value' && token.value instanceof ArrayBuffer && token.value.byteLength >= TRANSFER_BYTES
        ? [token.value]
        : [],
    );
    this.port.postMessage(piece, large);
  }

  private async next(): Promise<Piece | null> {
    if (this.inbox.length === 0) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    return this.inbox.shift() ?? null;
  }
}
