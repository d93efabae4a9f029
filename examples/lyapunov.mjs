// The system dx/dt = Ax is stable exactly when some P ⪰ 0 has AᵀP + PA ⪯ −I.
import { identity, Model } from 'longstep/model';

async function testStability(name, A) {
  const model = new Model();
  const P = model.psd(A.length);
  const PA = P.times(A);
  model.lmi(PA.transpose().plus(PA), '<=', identity(A.length).times(-1));
  model.minimize(P.trace());
  const solution = await model.solve();

  if (solution.status === 'optimal') {
    const rows = solution.value(P).map((row) => row.map((entry) => entry.toFixed(4)).join(' '));
    console.log(`${name}: stable, with P = [${rows.join('; ')}]`);
  } else if (solution.status === 'infeasible') console.log(`${name}: not stable`);
  else console.log(`${name}: undecided. ${solution.message}`);
}

const oscillator = (damping) => [
  [0, 1],
  [-2, -damping],
];
await testStability('damping 3', oscillator(3));
await testStability('damping -1', oscillator(-1));
