// The program that the Python package keeps running. It answers one request at a time, and ends when its input does.
import { LongstepError } from '../../runtime/errors.js';
import { setEngineFlags } from '../../runtime/platform/engine-flags.js';
import { describeFailure } from '../process.js';
import { encodeFrame, type Frame, frameReader } from './frames.js';
import { answer, type CvxpyRequest } from './request.js';

function send(frame: Frame<object>): void {
  stdout.write(encodeFrame(frame));
}

function log(text: string): void {
  send({ header: { log: text }, arrays: [] });
}

function refusal(error: unknown): Frame<object> {
  const code = error instanceof LongstepError ? error.code : 'internal';
  return { header: { error: describeFailure(error), code }, arrays: [] };
}

function serve(request: Frame<CvxpyRequest>): void {
  // An empty frame tells a death during this solve from one before it.
  send({ header: {}, arrays: [] });
  void answer(request, log).catch(refusal).then(send);
}

// Node's own modules load more slowly once a flag has been set.
const { stdin, stdout } = process;
setEngineFlags();
stdin.on('data', frameReader(serve));
// A solve lets events in as it goes, so it does not outlive a Python that was killed.
stdin.on('close', () => process.exit());
stdout.on('error', () => process.exit());
