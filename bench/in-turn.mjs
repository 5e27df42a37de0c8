/** The median seconds and megabytes of each measure, taken in turn so that a slow moment hits them all. */
export async function inTurn(rounds, ...measures) {
  const samples = measures.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, take] of measures.entries()) samples[index].push(await take());
  }
  const median = (taken, key) => taken.map((usage) => usage[key]).sort((a, b) => a - b)[rounds >> 1];
  return samples.map((taken) => ({ seconds: median(taken, "seconds"), megabytes: median(taken, "megabytes") }));
}
