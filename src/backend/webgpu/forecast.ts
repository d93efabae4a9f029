// What `auto` expects an iteration's work on a device to take there and on the CPU, and whether that comes true.
import { schurFlops } from '../../constraints/dense/group.js';
import { hostSchurFlops } from '../../constraints/dense/partial-rank.js';
import { panelCount } from '../../linalg/webgpu/panels.js';
import { COPY_BYTES_PER_SECOND } from '../../runtime/webgpu/stream.js';
import type { Placement } from './placement.js';
import { TWINS } from './twins.js';

/** The device is timed on a Gram sum, its best case. A flop of each kind of work takes about so many times as long. */
const DEVICE_COST = { dense: 1.5, factor: 4, other: 1 };
/** On the host, beside its f64 product. It has narrower numbers too, and the other work is taken to gain most by them. */
const HOST_COST = { factor: 0.7, other: 1 / 3 };
/** An iteration waits for at most this many read-backs in turn, on average. */
const READ_BACKS = 7;
/** A panel of the factor has a stretch that no GPU can spread over its cores. */
const PANEL_SECONDS = 2e-4;
/** Compiling the pipelines of a solve, on a device that has not had one yet. */
const COMPILING_SECONDS = 1;
/** Over which the start is spread. */
const USUAL_ITERATIONS = 12;

/** The seconds of one iteration, for that work alone which the device would take from the host. */
export interface Forecast {
  readonly host: number;
  /** With transfers, waits and a share of the start. */
  readonly device: number;
}

/** `hostRate` is that of the host's f64 product. */
export function forecast(placement: Placement, hostRate: number, isCompiled: boolean): Forecast {
  const { groups, order, summands = [], flops } = placement.load;
  const { rate, latency } = placement.context;
  let other = flops - order ** 3 / 3 - summands.reduce((sum, summand) => sum + summand.flops, 0);
  let [host, device, bytes, startBytes] = [0, 0, 0, 0];
  for (const { group, rows, width } of groups) {
    const own = schurFlops(group.orders, rows);
    other -= own;
    host += hostSchurFlops(group.orders, rows);
    device += DEVICE_COST.dense * own;
    bytes += 4 * rows ** 2;
    startBytes += 4 * rows * width;
  }
  host += HOST_COST.other * Math.max(0, other);
  device += DEVICE_COST.other * Math.max(0, other);
  let serial = READ_BACKS * latency;
  if (placement.holdsFactor) {
    const taken = summands.filter((summand) => TWINS[summand.kind]?.accepts(summand, placement));
    host += taken.reduce((sum, summand) => sum + summand.flops, (HOST_COST.factor * order ** 3) / 3);
    device += (DEVICE_COST.factor * order ** 3) / 3;
    for (const summand of taken) device += TWINS[summand.kind]?.deviceFlops(summand) ?? 0;
    // The factor comes down, and whatever the host has formed of M goes up.
    bytes += 2 * order ** 2 * (groups.length === 0 && taken.length > 0 && taken.length === summands.length ? 1 : 2);
    serial += PANEL_SECONDS * panelCount(order);
  }
  const start = startBytes / COPY_BYTES_PER_SECOND + (isCompiled ? 0 : COMPILING_SECONDS);
  return {
    host: host / hostRate,
    device: device / rate + bytes / COPY_BYTES_PER_SECOND + serial + start / USUAL_ITERATIONS,
  };
}

/** The host's time is only a forecast, and one iteration may have been slowed by another program or by a compilation. */
const CLEAR_LOSS = 1.25;
const LOSSES_IN_A_ROW = 2;

/** Holds the real iterations of a device that `auto` chose against the forecast for the host. */
export class ForecastCheck {
  private seconds = 0;
  private iterations = 0;
  private losses = 0;

  constructor(readonly hostSeconds: number) {}

  /** Adds time that went into the device's work, the host's part in it included. */
  add(seconds: number): void {
    this.seconds += seconds;
  }

  /** Ends an iteration. Returns its seconds if the device has now proved the slower. The first has the start in it. */
  endIteration(): number | undefined {
    const { seconds } = this;
    if (seconds === 0) return undefined;
    this.seconds = 0;
    if (this.iterations++ > 0) this.losses = seconds > CLEAR_LOSS * this.hostSeconds ? this.losses + 1 : 0;
    return this.losses >= LOSSES_IN_A_ROW ? seconds : undefined;
  }
}
