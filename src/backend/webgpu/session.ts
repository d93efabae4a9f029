import type { DenseRowStore } from '../../constraints/dense/data.js';
import type { BackendReport, DenseSchur } from '../../constraints/dense/group.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { identify, requestDevice } from '../../runtime/webgpu/devices.js';
import { causeOf, GpuFault } from '../../runtime/webgpu/fault.js';
import type { Variant } from '../../runtime/webgpu/shaders.js';
import { CommandStream, largestBuffer } from '../../runtime/webgpu/stream.js';
import { Calibration } from './calibration.js';
import type { GpuContext, GpuSettings } from './context.js';
import { hostRate } from './dense/host-sum.js';
import { GpuSchur } from './dense/schur.js';
import { FallbackSchur } from './fallback.js';

/** WebGPU does not tell how much memory a device has. Most have this much to spare. */
const BUDGET_BYTES = 2 ** 31;
/**
 * A device has to outrun the host's f64 product by this factor. The CPU backend's narrower numbers give it up to three
 * times that speed, and the timing is of the device's best case, with no uploads or round trips.
 */
const REQUIRED_LEAD = 4;
/** If a Schur matrix takes less than this, a faster variant would not earn back the time to compile it. */
const WORTH_TUNING_SECONDS = 0.05;

/** One solve's use of a device, from opening it until it fails or the solve ends. */
export class GpuSession {
  private device: GPUDevice | undefined;
  private ownsDevice = false;
  private context: GpuContext | undefined;
  private readonly streams: CommandStream[] = [];

  constructor(
    private readonly ws: Workspace,
    private readonly report: BackendReport,
    /** Of one Schur matrix. */
    private readonly flops: number,
    private readonly settings: GpuSettings = {},
  ) {}

  /** Starts on a caller's device. */
  async adopt(device: GPUDevice): Promise<void> {
    this.device = device;
    await this.start(device, device.adapterInfo, false);
  }

  /** Starts on a device of its own. With `mustBeFaster`, gives it up again unless it outruns the CPU backend. */
  async open(adapter: GPUAdapter, mustBeFaster: boolean): Promise<void> {
    try {
      this.device = await requestDevice(adapter);
    } catch (error) {
      return this.fail(`the adapter gave no device (${causeOf(error)})`);
    }
    this.ownsDevice = true;
    await this.start(this.device, adapter.info, mustBeFaster);
  }

  /** The groups share the memory budget by their size. */
  schurs(groups: readonly DenseRowStore[]): DenseSchur[] {
    const entries = groups.reduce((sum, { rows, width }) => sum + rows * width, 0);
    return groups.map((data) => {
      let schur: GpuSchur | undefined;
      return new FallbackSchur(this.ws, data, async (work) => {
        const { context } = this;
        if (!context || data.rows === 0) return false;
        return this.survive(() => {
          schur ??= this.place(context, data, (data.rows * data.width) / entries);
          return work(schur);
        });
      });
    });
  }

  /** Frees all that the solve has on the device. */
  close(): void {
    for (const stream of this.streams.splice(0)) stream.destroy();
    if (this.ownsDevice) this.device?.destroy();
    this.device = undefined;
    this.context = undefined;
  }

  private async start(device: GPUDevice, info: GPUAdapterInfo | undefined, mustBeFaster: boolean): Promise<void> {
    const { ws, report, settings } = this;
    const { description, software } = identify(info);
    const calibration = new Calibration(device, description, report);
    const toBeat = mustBeFaster ? REQUIRED_LEAD * hostRate(ws) : 0;
    report.adapter = description;
    await this.survive(async () => {
      const { variant, rate } = await this.chooseVariant(calibration, toBeat, software);
      if (rate < toBeat) {
        report.adapter = null;
        return this.close();
      }
      this.context = { ws, device, report, calibration, settings, variant, rate };
      report.backend = 'webgpu';
    });
  }

  private async chooseVariant(
    calibration: Calibration,
    toBeat: number,
    software: boolean,
  ): Promise<{ variant: Variant; rate: number }> {
    const variant = this.settings.variant ?? 'registers';
    const first = { variant, rate: await calibration.rate(variant) };
    // In software, workgroup memory is no faster than any other, so tiles cannot turn a loss to the CPU into a win.
    const worthTrying = first.rate < toBeat ? !software : this.flops / first.rate > WORTH_TUNING_SECONDS;
    if (this.settings.variant || !worthTrying) return first;
    const rate = await calibration.rate('tiled');
    return rate > first.rate ? { variant: 'tiled', rate } : first;
  }

  private place(context: GpuContext, data: DenseRowStore, share: number): GpuSchur {
    const { bufferBytes = largestBuffer(context.device), budgetBytes = BUDGET_BYTES } = this.settings;
    const stream = new CommandStream(context.device, this.report);
    this.streams.push(stream);
    return new GpuSchur(context, stream, data, { bufferBytes, budgetBytes: share * budgetBytes });
  }

  /** Resolves to whether `work` got done. Only a fault of the device is caught. */
  private async survive(work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (!(error instanceof GpuFault)) throw error;
      // Groups that run at once may each meet the one fault.
      if (this.device) this.fail(error.message);
      return false;
    }
  }

  private fail(cause: string): void {
    this.close();
    this.report.backend = 'cpu';
    this.report.warnings.push(`Fell back from WebGPU to the CPU: ${cause}.`);
  }
}
