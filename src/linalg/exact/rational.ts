const BITS = new DataView(new ArrayBuffer(8));
/** A quotient keeps at least this many bits before it is rounded to a double. */
const KEPT_BITS = 64;

/** A step of Euclid's algorithm on short numbers takes this share of an operation, and as much again for each `LONG_BITS`. */
const GCD_STEP = 1 / 8;
const LONG_BITS = 256;
const LONG = 1n << BigInt(LONG_BITS);
const MINUS_LONG = -LONG;

/** The operations that long numbers have cost beyond one each. Only the arithmetic sees how long they are. */
let surcharge = 0;

function gcd(first: bigint, second: bigint): bigint {
  let [a, b] = [first < 0n ? -first : first, second];
  const step = GCD_STEP * (b < LONG ? 1 : 1 + bitLength(b) / LONG_BITS);
  for (; b !== 0n; surcharge += step) [a, b] = [b, a % b];
  return a;
}

/** To within three. */
function bitLength(value: bigint): number {
  const bits = Math.log2(Math.abs(Number(value)) + 1);
  return Number.isFinite(bits) ? 4 * Math.ceil(bits / 4) : 4 * value.toString(16).length;
}

/** Most denominators are 1, and every product that is formed allocates. */
function product(value: bigint, denominator: bigint): bigint {
  return denominator === 1n ? value : value * denominator;
}

function trailingZeros(value: bigint): number {
  return (value & -value).toString(2).length - 1;
}

/** numerator / denominator × 2^exponent. The denominator is odd, so sums and products of doubles need no gcd. */
export class Rational {
  static readonly ZERO = new Rational(0n, 1n, 0);
  static readonly ONE = new Rational(1n, 1n, 0);

  private constructor(
    private readonly numerator: bigint,
    private readonly denominator: bigint,
    private readonly exponent: number,
  ) {}

  /** `value` must be finite. */
  static of(value: number): Rational {
    if (Number.isSafeInteger(value)) return new Rational(BigInt(value), 1n, 0);
    BITS.setFloat64(0, value);
    const biased = (BITS.getUint16(0) >> 4) & 0x7ff;
    let mantissa = ((BITS.getUint32(0) & 0xfffff) + (biased > 0 ? 2 ** 20 : 0)) * 2 ** 32 + BITS.getUint32(4);
    let exponent = Math.max(biased, 1) - 1075;
    for (; mantissa % 2 === 0; exponent++) mantissa /= 2;
    return new Rational(BigInt(Math.sign(value) * mantissa), 1n, exponent);
  }

  /** A factor between 1/32 and 1 that turns all of `values` into sums of powers of two. */
  static commonFactor(values: Iterable<Rational>): Rational {
    let multiple = 1n;
    for (const { denominator } of values) multiple *= denominator / gcd(multiple, denominator);
    return multiple === 1n ? Rational.ONE : new Rational(multiple, 1n, -bitLength(multiple));
  }

  /** Divides sums of powers of two by their greatest odd divisor and multiplies them by 2^`shift`. Returns that factor. */
  static shorten(vector: ExactVector, shift: number): number {
    let common = 0n;
    for (const { numerator } of vector.values()) if (common !== 1n) common = gcd(numerator, common);
    if (common === 0n) return 1;
    const odd = common >> BigInt(trailingZeros(common));
    const twos = shift + bitLength(odd);
    for (const [at, { numerator, exponent }] of vector)
      vector.set(at, new Rational(numerator / odd, 1n, exponent + twos));
    return new Rational(1n, odd, twos).toNumber();
  }

  private static reduced(numerator: bigint, denominator: bigint, exponent: number): Rational {
    if (numerator === 0n) return Rational.ZERO;
    if (numerator > LONG || numerator < MINUS_LONG) {
      surcharge += bitLength(numerator) / LONG_BITS;
      const twos = BigInt.asUintN(32, numerator) === 0n ? trailingZeros(numerator) : 0;
      if (twos > 0) return Rational.reduced(numerator >> BigInt(twos), denominator, exponent + twos);
    }
    if (denominator === 1n) return new Rational(numerator, 1n, exponent);
    const common = gcd(numerator, denominator);
    return new Rational(numerator / common, denominator / common, exponent);
  }

  get sign(): number {
    return this.numerator > 0n ? 1 : this.numerator < 0n ? -1 : 0;
  }

  negated(): Rational {
    return new Rational(-this.numerator, this.denominator, this.exponent);
  }

  plus(other: Rational): Rational {
    if (this.numerator === 0n) return other;
    if (other.numerator === 0n) return this;
    const exponent = Math.min(this.exponent, other.exponent);
    const left = product(this.numerator, other.denominator) << BigInt(this.exponent - exponent);
    const right = product(other.numerator, this.denominator) << BigInt(other.exponent - exponent);
    return Rational.reduced(left + right, product(this.denominator, other.denominator), exponent);
  }

  minus(other: Rational): Rational {
    return this.plus(other.negated());
  }

  times(other: Rational): Rational {
    const { numerator, denominator, exponent } = other;
    return Rational.reduced(
      this.numerator * numerator,
      product(this.denominator, denominator),
      this.exponent + exponent,
    );
  }

  /** `other` must not be zero. */
  over(other: Rational): Rational {
    const size = other.numerator < 0n ? -other.numerator : other.numerator;
    const twos = trailingZeros(size);
    const numerator = this.numerator * other.denominator * BigInt(other.sign);
    return Rational.reduced(
      numerator,
      this.denominator * (size >> BigInt(twos)),
      this.exponent - other.exponent - twos,
    );
  }

  /** The value itself if a double can hold it, and otherwise a neighbor. */
  toNumber(): number {
    const { numerator, denominator } = this;
    const quick = denominator === 1n ? Number(numerator) * 2 ** this.exponent : 0;
    if (quick !== 0 && Number.isFinite(quick)) return quick;
    const shift = KEPT_BITS + bitLength(denominator) - bitLength(numerator);
    const exponent = this.exponent - shift;
    const half = Math.trunc(exponent / 2);
    return Number((numerator << BigInt(shift)) / denominator) * 2 ** half * 2 ** (exponent - half);
  }

  is(value: number): boolean {
    return Number.isFinite(value) && this.minus(Rational.of(value)).sign === 0;
  }
}

/** A sparse vector with no stored zero. */
export type ExactVector = Map<number, Rational>;

export function addEntry(vector: ExactVector, at: number, value: Rational): void {
  const sum = vector.get(at)?.plus(value) ?? value;
  if (sum.sign === 0) vector.delete(at);
  else vector.set(at, sum);
}

/** Exact arithmetic is slow and its numbers grow, so work in it has a budget. What is not done proves nothing. */
export class Budget {
  /** Whether some work was refused. */
  isShort = false;

  private charged = surcharge;

  /** `poll` may throw, to end the work at once. */
  constructor(
    private left: number,
    readonly poll: () => void = () => {},
  ) {}

  /** `operations` are counted as if on short numbers. What longer ones cost is charged here afterwards. */
  allows(operations: number): boolean {
    this.poll();
    this.left -= surcharge - this.charged;
    this.charged = surcharge;
    this.isShort ||= operations > this.left;
    return operations <= this.left;
  }

  /** Returns whether that many operations may be done. */
  spend(operations: number): boolean {
    const isAllowed = this.allows(operations);
    if (isAllowed) this.left -= operations;
    return isAllowed;
  }

  earn(operations: number): void {
    this.left += operations;
  }
}
