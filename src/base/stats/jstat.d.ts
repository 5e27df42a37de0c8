declare module "jstat" {
  const jStat: {
    /** The regularised incomplete beta function, for `x` from 0 to 1. */
    ibeta(x: number, a: number, b: number): number;
    combinationln(n: number, k: number): number;
    beta: { inv(p: number, a: number, b: number): number };
    normal: { inv(p: number, mean: number, deviation: number): number };
    studentt: { inv(p: number, freedom: number): number };
  };
  export default jStat;
}
