import { seeded } from '../../bench/random.js';

export function generator(seed) {
  const next = seeded(seed);
  const below = (n) => Math.floor(next() * n);
  const bits = () => (BigInt(below(2 ** 32)) << 32n) | BigInt(below(2 ** 32));
  return {
    next,
    below,
    chance: (share) => next() < share,
    pick: (list) => list[below(list.length)],
    list: (length, make) => Array.from({ length }, (_, i) => make(i)),
    /** Of any magnitude. */
    int64: () => BigInt.asIntN(64, bits()) >> BigInt(below(64)),
    /** Any finite double, by its bits. */
    double() {
      const [value] = new Float64Array(BigUint64Array.of(bits()).buffer);
      return Number.isFinite(value) ? value : 0.5;
    },
  };
}
