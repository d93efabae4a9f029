// The most information that a noisy channel can carry: the largest H(output) − H(output | input) over the input's distribution.
import { constant, entropy, Model } from 'longstep/model';

// Column j is the output's distribution for input j. A 0 always arrives, and a 1 turns into a 0 half the time.
const channel = [
  [1, 0.5],
  [0, 0.5],
];

const model = new Model();
const input = model.vector(2, { nonnegative: true });
model.constrain(input.sum(), '==', 1);
const noise = entropy(channel).sum(0).dot(input);
model.maximize(entropy(constant(channel).times(input)).sum().minus(noise));

const { status, objective, value } = await model.solve();
console.log(`status: ${status}`);
console.log(`bits a symbol: ${(objective / Math.LN2).toFixed(5)}`);
console.log(`share of ones to send: ${value(input)[1].toFixed(3)}`);
