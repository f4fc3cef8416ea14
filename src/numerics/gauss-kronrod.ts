// The 15-point Kronrod rule on [−1, 1] and the 7-point Gauss rule inside it: the positive nodes, then the centre.
const NODES = [
  0.9914553711208126, 0.9491079123427585, 0.8648644233597691, 0.7415311855993945, 0.5860872354676911,
  0.4058451513773972, 0.20778495500789848,
];
const KRONROD = [
  0.022935322010529224, 0.06309209262997856, 0.10479001032225019, 0.14065325971552592, 0.1690047266392679,
  0.19035057806478542, 0.20443294007529889, 0.20948214108472782,
];
const GAUSS = [0, 0.1294849661688697, 0, 0.27970539148927664, 0, 0.3818300505051189, 0, 0.4179591836734694];
const MAX_DEPTH = 12;

/** ∫ f over [from, to] for an f of one sign, halving each panel until its two rules agree to `tolerance`, relatively. */
export function integrateAdaptively(f: (x: number) => number, from: number, to: number, tolerance: number): number {
  const panel = (a: number, b: number, allowed: number, depth: number): number => {
    const centre = (a + b) / 2;
    const half = (b - a) / 2;
    const middle = f(centre);
    let kronrod = KRONROD[7] * middle;
    let gauss = GAUSS[7] * middle;
    for (let i = 0; i < 7; i++) {
      const pair = f(centre - half * NODES[i]) + f(centre + half * NODES[i]);
      kronrod += KRONROD[i] * pair;
      gauss += GAUSS[i] * pair;
    }
    const limit = Math.max(allowed, tolerance * Math.abs(kronrod * half));
    if (depth === MAX_DEPTH || !(Math.abs((kronrod - gauss) * half) > limit)) return kronrod * half;
    return panel(a, centre, limit / 2, depth + 1) + panel(centre, b, limit / 2, depth + 1);
  };
  return panel(from, to, 0, 0);
}
