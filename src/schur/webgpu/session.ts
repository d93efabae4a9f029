import type { Workspace } from '../../linalg/workspace.js';
import type { BackendReport, DenseSchur } from '../backend.js';
import type { DenseData } from '../cpu/data.js';
import { Calibration } from './calibration.js';
import type { GpuContext, GpuSettings } from './context.js';
import { identify, requestDevice } from './devices.js';
import { FallbackSchur } from './fallback.js';
import { causeOf, GpuFault } from './fault.js';
import { hostRate } from './host-sum.js';
import { GpuSchur } from './schur.js';
import { forgetPipelines, type Variant } from './shaders.js';
import { CommandStream, largestBuffer } from './stream.js';

/** WebGPU does not tell how much memory a device has. Most have this much to spare. */
const BUDGET_BYTES = 2 ** 31;
/** The timing is of the device's best case, with no uploads or round trips, so it has to win by this factor. */
const REQUIRED_LEAD = 1.5;

/** One solve's use of a device, from opening it until it fails or the solve ends. */
export class GpuSession {
  private device: GPUDevice | undefined;
  private ownsDevice = false;
  private context: GpuContext | undefined;
  private readonly streams: CommandStream[] = [];

  constructor(
    private readonly ws: Workspace,
    private readonly report: BackendReport,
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
  schurs(groups: readonly DenseData[]): DenseSchur[] {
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
    const toBeat = mustBeFaster ? REQUIRED_LEAD * (await hostRate(ws, 4)) : 0;
    report.adapter = description;
    await this.survive(async () => {
      // Workgroup memory is no faster than any other in software, so there the other variant cannot make up for a loss.
      const hopeless = mustBeFaster && software && (await calibration.rate('registers')) < toBeat;
      const variant = hopeless ? 'registers' : (settings.variant ?? (await fasterVariant(calibration)));
      const rate = await calibration.rate(variant);
      if (rate < toBeat) {
        report.adapter = null;
        return this.close();
      }
      await calibration.vouch(variant);
      this.context = { ws, device, report, calibration, settings, variant, rate };
      report.backend = 'webgpu';
    });
  }

  private place(context: GpuContext, data: DenseData, share: number): GpuSchur {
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
    if (this.device) forgetPipelines(this.device);
    this.close();
    this.report.backend = 'cpu';
    this.report.warnings.push(`Fell back from WebGPU to the CPU: ${cause}.`);
  }
}

async function fasterVariant(calibration: Calibration): Promise<Variant> {
  return (await calibration.rate('tiled')) > (await calibration.rate('registers')) ? 'tiled' : 'registers';
}
