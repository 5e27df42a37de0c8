import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exactPairedInterval } from "../../../src/base/stats/exact-interval.js";
import { holm } from "../../../src/base/stats/holm.js";
import { pairedDifference, pairedTest } from "../../../src/base/stats/paired.js";
import { couldHaveDetected, smallestDetectable, whatWouldHelp } from "../../../src/base/stats/power.js";
import { clusteredRate } from "../../../src/base/stats/rate.js";
import { fraction, mix } from "../../../src/scenario/world/random.js";

const RUNS = 4000;

function shareOfRuns(holds: (random: () => number) => boolean, runs = RUNS) {
  let draws = 0;
  const random = () => fraction(mix(2024, draws++));
  return Array.from({ length: runs }, () => holds(random)).filter(Boolean).length / runs;
}

const repeat = <T>(length: number, make: () => T) => Array.from({ length }, make);

/** Each scenario has a difficulty, and an effect of its own of up to 40 points either side of `effect`. */
function play(random: () => number, scenarios: number, seeds: number, effect = 0) {
  return repeat(scenarios, () => {
    const level = 0.35 + 0.3 * random();
    const own = effect + 0.8 * (random() - 0.5);
    return repeat(seeds, () => Number(random() < level + own / 2) - Number(random() < level - own / 2));
  });
}

const namesWinner = (differences: number[][]) => pairedTest(differences, "binary").p < 0.05;

describe("with no true difference, and effects that vary by scenario", () => {
  it.for([
    [8, 1],
    [8, 3],
    [12, 2],
    [24, 1],
    [24, 4],
    [24, 10],
  ] as const)("%i scenarios at %i seeds name a winner in at most 6% of runs", ([scenarios, seeds]) => {
    const share = shareOfRuns((random) => namesWinner(play(random, scenarios, seeds)));
    expect(share).toBeLessThanOrEqual(0.06);
    // A test that never names one would pass too. The exact test, for one seed, stays well under its level.
    expect(share).toBeGreaterThan(seeds === 1 ? 0 : 0.03);
  });

  it("8 scenarios at one seed do so too when most pairs differ", () => {
    const pair = (random: () => number) => [random() < 0.2 ? 0 : Math.sign(random() - 0.5)];
    expect(shareOfRuns((random) => namesWinner(repeat(8, () => pair(random))))).toBeLessThanOrEqual(0.06);
  });

  it("pooling the pairs would name one far more often", () => {
    expect(shareOfRuns((random) => namesWinner([play(random, 24, 10).flat()]))).toBeGreaterThan(0.12);
  });

  it("five comparisons together name one in at most 6% of runs", () => {
    const ps = (random: () => number) => repeat(5, () => pairedTest(play(random, 12, 3), "binary").p);
    expect(shareOfRuns((random) => holm(ps(random)).some((p) => p < 0.05))).toBeLessThanOrEqual(0.06);
  });

  it("a small suite whose effects cancel names one in at most 5% of runs", () => {
    const suite = (random: () => number) =>
      [-0.3, -0.1, 0.1, 0.3].map((own) => repeat(12, () => Number(random() < 0.5 + own) - Number(random() < 0.5)));
    expect(shareOfRuns((random) => namesWinner(suite(random)))).toBeLessThanOrEqual(0.05);
  });
});

describe("95% intervals", () => {
  it("cover a true difference", () => {
    const covered = shareOfRuns((random) => {
      const { low, high } = pairedDifference(play(random, 16, 4, 0.2), "binary");
      return low <= 0.2 && 0.2 <= high;
    });
    expect(covered).toBeGreaterThan(0.935);
  });

  it.for([
    [24, 4, 0.032],
    [24, 2, 0.07],
    [8, 2, -0.22],
  ] as const)("cover a rare difference: %i scenarios at %i seeds, and %d", ([scenarios, seeds, effect]) => {
    const known = new Map();
    const covered = shareOfRuns((random) => {
      const pair = () => (random() < Math.abs(effect) ? Math.sign(effect) : 0);
      const clusters = repeat(scenarios, () => repeat(seeds, pair).sort()).sort();
      const { low, high } = known.get(`${clusters}`) ?? pairedDifference(clusters, "binary");
      known.set(`${clusters}`, { low, high });
      return low <= effect && effect <= high;
    }, 1000);
    expect(covered).toBeGreaterThan(0.95);
  });

  it("reach as far as Clopper-Pearson's when one pair of 100 differs, in any kind of metric", () => {
    const clusters = (size: number) => [[size, 0, 0, 0], ...repeat(24, () => [0, 0, 0, 0])];
    const highest = 0.05446;
    expect(pairedDifference(clusters(1), "binary").high).toBeCloseTo(highest, 4);
    expect(pairedDifference(clusters(-0.5), "share").low).toBeCloseTo(-0.005 - (highest - 0.01), 4);
    expect(pairedDifference(clusters(30), "count", 1000).high).toBeCloseTo(0.3 + 1000 * (highest - 0.01), 1);
  });

  it("cover a rate that varies by scenario", () => {
    const covered = shareOfRuns((random) => {
      const rates = repeat(12, () => random() ** 2);
      const { low, high } = clusteredRate(rates.map((rate) => repeat(6, () => Number(random() < rate))));
      return low <= 1 / 3 && 1 / 3 <= high;
    });
    expect(covered).toBeGreaterThan(0.935);
  });

  it.for([
    [0.4, 0.1],
    [0.15, 0],
    [0.9, 0.05],
  ] as const)("cover the difference of a small suite that wins %d and loses %d of its pairs", ([win, loss]) => {
    const known = new Map();
    const covered = shareOfRuns((random) => {
      const draws = repeat(20, random);
      const [wins, losses] = [draws.filter((x) => x < win).length, draws.filter((x) => x > 1 - loss).length];
      const { low, high } = known.get(`${wins} ${losses}`) ?? exactPairedInterval(wins, losses, 20);
      known.set(`${wins} ${losses}`, { low, high });
      return low <= win - loss && win - loss <= high;
    });
    expect(covered).toBeGreaterThan(0.95);
  });

  it("have width, hold their estimate, and leave out zero exactly when p is under 0.05", () => {
    const cluster = fc.array(fc.constantFrom(-1, 0, 0, 1, 1, 1), { minLength: 1, maxLength: 4 });
    const alike = fc.tuple(cluster, fc.integer({ min: 1, max: 12 })).map(([each, count]) => Array(count).fill(each));
    const mixed = fc.array(cluster, { minLength: 1, maxLength: 12 });
    const rare = fc
      .tuple(fc.constantFrom(-1, 1), fc.integer({ min: 1, max: 9 }))
      .map(([sign, count]) => [...repeat(count, () => [sign, 0]), ...repeat(15, () => [0, 0])]);
    const samples = fc.oneof(mixed, alike, rare);
    fc.assert(
      fc.property(samples, fc.constantFrom("binary", "share", "count"), (clusters, kind) => {
        const { difference, low, high, p } = pairedDifference(clusters, kind);
        expect(high).toBeGreaterThan(low);
        expect(low <= difference && difference <= high).toBe(true);
        expect(low > 0 || high < 0).toBe(p < 0.05);
      }),
      { seed: 1, numRuns: 400 },
    );
  });

  it("are no narrower for a small difference in a few pairs than for none", () => {
    const width = ({ low, high }: { low: number; high: number }) => high - low;
    for (const pairs of [1, 2, 5]) {
      const of = (difference: number) => width(pairedDifference([repeat(pairs, () => difference)], "count", 1400));
      expect(of(35)).toBeCloseTo(of(0));
    }
    expect(pairedDifference([[0.2]], "share").low).toBeCloseTo(0.2 - 0.975);
  });

  it("do not take two shares that lie close together for many", () => {
    const { low, high } = clusteredRate([[0.8], [0.83]]);
    const equal = clusteredRate([[0.815], [0.815]]);
    expect([low, high]).toEqual([expect.closeTo(equal.low), expect.closeTo(equal.high)]);
  });

  it("do not take rounding for a tiny variance", () => {
    const clusters = [...Array(4).fill([0.1 + 0.2]), ...Array(4).fill([0.3])];
    expect(pairedDifference(clusters, "share")).toMatchObject({ test: "sign", p: expect.closeTo(2 / 256, 12) });
  });
});

describe("the smallest detectable difference", () => {
  it("is found in about 4 runs of 5", () => {
    const estimates: number[] = [];
    shareOfRuns((random) => estimates.push(couldHaveDetected(play(random, 24, 6), 1) ?? 1) > 0, 21);
    const median = estimates.sort((a, b) => a - b)[10];
    const found = shareOfRuns((random) => namesWinner(play(random, 24, 6, median)), 1000);
    expect(found).toBeGreaterThan(0.72);
    expect(found).toBeLessThan(0.9);
  });

  it("does not exist where even a clean sweep proves nothing", () => {
    expect(smallestDetectable({ clusters: 5, pairs: 5 })).toBeUndefined();
    expect(smallestDetectable({ clusters: 6, pairs: 6 })).toBeGreaterThan(0.9);
    expect(smallestDetectable({ clusters: 6, pairs: 6, comparisons: 2 })).toBeUndefined();
  });

  it("shrinks with seeds when the noise is within scenarios, and with scenarios when it is between them", () => {
    expect(whatWouldHelp(repeat(10, () => [1, -1, 0]))).toBe("seeds");
    expect(whatWouldHelp([...repeat(5, () => [1, 1, 1, 0]), ...repeat(5, () => [-1, -1, -1, 0])])).toBe("scenarios");
  });
});
