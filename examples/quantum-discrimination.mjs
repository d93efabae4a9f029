// The measurement that best tells two qubit states apart. It shows complex matrices in standard form.
import { solve } from 'longstep';

// The density matrices of |+⟩ = (|0⟩ + |1⟩)/√2 and |+i⟩ = (|0⟩ + i|1⟩)/√2, row by row.
const states = [
  { re: [0.5, 0.5, 0.5, 0.5], im: [0, 0, 0, 0] },
  { re: [0.5, 0, 0, 0.5], im: [0, -0.5, 0.5, 0] },
];
// The Pauli matrices I, X, Y and Z span the Hermitian matrices of order 2.
const paulis = [
  { re: [1, 0, 0, 1], im: [0, 0, 0, 0] },
  { re: [0, 1, 1, 0], im: [0, 0, 0, 0] },
  { re: [0, 0, 0, 0], im: [0, -1, 1, 0] },
  { re: [1, 0, 0, -1], im: [0, 0, 0, 0] },
];
const scaled = ({ re, im }, factor) => ({ re: re.map((x) => factor * x), im: im.map((x) => factor * x) });

// Maximize the mean of tr(ρₖEₖ) over Eₖ ⪰ 0 with ΣEₖ = I. The solver minimizes, so C holds the negatives.
const result = await solve({
  blocks: states.map(() => ({ type: 'hermitian', size: 2 })),
  C: states.map((state) => scaled(state, -1 / states.length)),
  A: paulis.map((pauli) => states.map(() => pauli)),
  b: [2, 0, 0, 0],
});

const [, re, , , , im] = result.X[0];
console.log(`status: ${result.status}`);
console.log(`success probability: ${(-result.objective).toFixed(6)}`);
console.log(`Helstrom bound: ${((1 + Math.SQRT1_2) / 2).toFixed(6)}`);
console.log(`entry (0, 1) of the first operator: ${re.toFixed(4)} + ${im.toFixed(4)}i`);
