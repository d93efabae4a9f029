// What the host's checks of a device's results share.
import { GpuFault } from '../../runtime/webgpu/fault.js';

export function wrongNumbers(what: string): GpuFault {
  return new GpuFault(`the device returned wrong numbers for ${what}`);
}

export function demand(error: number, tolerance: number, what: string): void {
  if (!(Math.abs(error) <= tolerance)) throw wrongNumbers(what);
}

/** Entries of either sign, between ½ and 1 in size so that no part of a result goes unseen. By xorshift. */
export class ProbeSource {
  private state = 0x2545f491;

  fill(vector: Float64Array): Float64Array {
    for (let i = 0; i < vector.length; i++) vector[i] = Math.sign(this.next()) / 2 + this.state / 2 ** 32;
    return vector;
  }

  below(bound: number): number {
    return (this.next() >>> 0) % bound;
  }

  private next(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state;
  }
}
