// Tests states of two qubits for entanglement, by searching for a witness: an observable with a negative mean.
import { constant, identity, Model, partialTranspose } from 'longstep/model';

// The projector on (|00⟩ + i|11⟩)/√2. With noise in the share 1 − p it is entangled if and only if p > 1/3.
const bell = constant({
  re: { rows: 4, cols: 4, row: [0, 3], col: [0, 3], value: [0.5, 0.5] },
  im: { rows: 4, cols: 4, row: [0, 3], col: [3, 0], value: [-0.5, 0.5] },
});
const noise = identity(4).times(1 / 4);

for (const p of [0.3, 0.4, 1]) {
  const state = bell.times(p).plus(noise.times(1 - p));

  // The witness Wᵀᴮ has no negative mean in any separable state, since W is positive semidefinite.
  const model = new Model();
  const W = model.hermitian(4, { psd: true });
  model.constrain(W.trace(), '==', 1);
  model.minimize(partialTranspose(W, [2, 2], 1).dot(state));
  const { objective } = await model.solve();

  console.log(`p = ${p}: ${objective < -1e-6 ? 'entangled' : 'separable'}, least mean ${objective.toFixed(5)}`);
}
