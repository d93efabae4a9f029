import type { BackendReport } from '../../constraints/dense/group.js';
import { formatBytes } from '../../runtime/errors.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { identify } from '../../runtime/webgpu/devices.js';
import { causeOf, GpuFault, isOutOfMemory, OverBudget } from '../../runtime/webgpu/fault.js';
import { type DeviceLease, leaseDevice } from '../../runtime/webgpu/kept.js';
import { Pipelines } from '../../runtime/webgpu/shaders.js';
import { Calibration } from './calibration.js';
import { chooseVariant, defaultBudget } from './choices.js';
import type { GpuContext, GpuSettings } from './context.js';
import { ForecastCheck, forecast } from './forecast.js';
import { hostRate } from './host-rate.js';
import { type DeviceLoad, Placement } from './placement.js';

/** How often the budget is halved after running out of memory, before the device is given up. */
const MOST_RETRIES = 4;

/** One solve's use of a device, from opening it until it fails or the solve ends. */
export class GpuSession {
  /** Undefined unless the device is in use. */
  placement: Placement | undefined;
  /** Undefined on a caller's device. */
  private lease: DeviceLease | undefined;
  /** Set if the device was chosen on a forecast. */
  private check: ForecastCheck | undefined;
  private retries = 0;
  private retryWarning: number | undefined;

  constructor(
    private readonly ws: Workspace,
    readonly report: BackendReport,
    private readonly load: DeviceLoad,
    private readonly settings: GpuSettings = {},
  ) {}

  /** Starts on a caller's device. */
  async adopt(device: GPUDevice): Promise<void> {
    await this.start(device, { info: device.adapterInfo, limits: device.limits }, false);
  }

  /** Starts on the adapter's kept device. With `mustBeFaster`, gives it up again unless it should outrun the CPU backend. */
  async open(adapter: GPUAdapter, mustBeFaster: boolean): Promise<void> {
    try {
      this.lease = await leaseDevice(adapter);
    } catch (error) {
      return this.fail(`the adapter gave no device (${causeOf(error)})`);
    }
    await this.start(this.lease.device, adapter, mustBeFaster);
  }

  /**
   * Runs `work`, and resolves to whether it got done. If not, the device has been given up, or it ran out of memory and
   * `placement` is a new and smaller one. Only a fault of the device is caught.
   */
  async attempt(work: (placement: Placement) => Promise<void> | void): Promise<boolean> {
    const { placement } = this;
    if (!placement) return false;
    const began = performance.now();
    try {
      await work(placement);
      this.check?.add((performance.now() - began) / 1000);
      return true;
    } catch (error) {
      if (!(error instanceof GpuFault)) throw error;
      if (isOutOfMemory(error) && this.retries++ < MOST_RETRIES) await this.shrink(placement, error);
      else this.fail(error.message);
      return false;
    }
  }

  /** `attempt` for work that needs nothing from before, and so can start again on a smaller placement. */
  async insist(work: (placement: Placement) => Promise<void>): Promise<boolean> {
    while (this.placement) if (await this.attempt(work)) return true;
    return false;
  }

  /** Call this between Newton iterations. It gives the device up if that was chosen on a forecast, and has proved the slower. */
  review(): void {
    const { check, report } = this;
    const seconds = this.placement && check?.endIteration();
    if (!check || !seconds) return;
    this.close();
    report.backend = 'cpu';
    const [taken, expected] = [seconds, check.hostSeconds].map((time) => Number(time.toPrecision(2)));
    report.warnings.push(
      `Moved from WebGPU to the CPU: the device took ${taken} s over work that the CPU should do in ${expected} s.`,
    );
  }

  /** Frees all that the solve has on the device. */
  close(isSuspect = false): void {
    this.placement?.stream.destroy();
    this.lease?.release(isSuspect);
    this.lease = this.placement = undefined;
  }

  private async start(
    device: GPUDevice,
    { info, limits }: Pick<GPUAdapter, 'info' | 'limits'>,
    mustBeFaster: boolean,
  ): Promise<void> {
    const { ws, report, settings, load } = this;
    const { description, software } = identify(info);
    const calibration = new Calibration(device, description, report, settings.gpuMemory);
    report.adapter = description;
    try {
      const latency = await calibration.latency();
      const toBeat = mustBeFaster ? hostRate(ws) : 0;
      const { variant, rate } = await chooseVariant(calibration, { ...load, toBeat, software }, settings.variant);
      const context: GpuContext = { ws, device, report, calibration, settings, variant, rate, latency, software };
      this.placement = new Placement(context, load, settings.gpuMemory ?? defaultBudget(limits, software));
      if (mustBeFaster) {
        const expected = forecast(this.placement, toBeat, Pipelines.of(device).areCompiled);
        if (!(expected.device < expected.host)) {
          report.adapter = null;
          return this.close();
        }
        this.check = new ForecastCheck(expected.host);
      }
      report.backend = 'webgpu';
    } catch (error) {
      if (!(error instanceof GpuFault)) throw error;
      this.fail(error.message);
    }
  }

  private async shrink({ context, stream, budgetBytes }: Placement, fault: GpuFault): Promise<void> {
    const smaller = Math.min(budgetBytes, stream.heldBytes) / 2;
    await stream.abandon();
    try {
      this.placement = new Placement(context, this.load, smaller);
    } catch (error) {
      if (!(error instanceof GpuFault)) throw error;
      return this.fail(fault.message);
    }
    if (!this.placement.holdsFactor && this.load.groups.length === 0) return this.fail(fault.message);
    // A plan that overran the caller's own bound is no news to the caller.
    if (fault instanceof OverBudget) return;
    const { warnings } = this.report;
    this.retryWarning ??= warnings.length;
    warnings[this.retryWarning] =
      `The GPU ran out of memory, so the solve went on with at most ${formatBytes(smaller)} there. ` +
      'gpuMemory sets such a bound from the start.';
  }

  private fail(cause: string): void {
    this.close(true);
    const { report } = this;
    report.backend = 'cpu';
    report.warnings[this.retryWarning ?? report.warnings.length] = `Fell back from WebGPU to the CPU: ${cause}.`;
  }
}
