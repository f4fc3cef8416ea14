// What the simulator is measured against: the closed form on the `paper` preset, in the paper's scheme, as a plain C loop.
// It prints the mean profit and the seconds taken for the number of paths that it is given.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define STEPS 200
// Paths advance side by side, so that the processor has other work while it waits for an exponential.
#define BATCH 100

static const double RISK_AVERSION = 0.1, CLEARING_FEE = 0.03, ARRIVAL_RATE = 140, ARRIVAL_DECAY = 1.5;
static const double MEAN_REVERSION = 0.02, LONG_RUN_VARIANCE = 4, VOL_OF_VARIANCE = 0.5, CORRELATION = 0.7;
static const double DT = 1.0 / STEPS;

typedef struct {
  double variance, inventory, profit;
} Path;

// Lehmer's generator with 128 bits of state: one multiplication gives all the bits of a step.
static __uint128_t generator = 0x853c49e6748fea9bULL;

static uint64_t next_bits(void) {
  generator *= 0xda942042e4dd58b5ULL;
  return generator >> 64;
}

static void advance(Path *paths, double time_left) {
  const double weight = -expm1(-MEAN_REVERSION * time_left) / MEAN_REVERSION;
  const double own = sqrt(1 - CORRELATION * CORRELATION);
  const double shocks[4] = {-CORRELATION - own, CORRELATION - own, own - CORRELATION, own + CORRELATION};
  // A side fills when 31 random bits are under its probability times 2^31.
  const double scale = ARRIVAL_RATE * DT * 0x1p31;
  for (Path *path = paths; path < paths + BATCH; path++) {
    const uint64_t bits = next_bits();
    const double nu = path->variance;
    const double f = RISK_AVERSION / 2 * (LONG_RUN_VARIANCE * time_left + (nu - LONG_RUN_VARIANCE) * weight);
    const double skew = CLEARING_FEE + 2 * f * path->inventory;
    const double bid = 1 / ARRIVAL_DECAY + f + skew, ask = 1 / ARRIVAL_DECAY + f - skew;
    const int bought = (int32_t)(bits >> 33) < scale * exp(-ARRIVAL_DECAY * bid);
    const int sold = (int32_t)(bits >> 2 & 0x7fffffff) < scale * exp(-ARRIVAL_DECAY * ask);
    const double deviation = sqrt(nu * DT);
    const double next = nu + MEAN_REVERSION * (LONG_RUN_VARIANCE - nu) * DT + VOL_OF_VARIANCE * deviation * shocks[bits & 3];
    path->inventory += bought - sold;
    path->profit += bought * bid + sold * ask + path->inventory * deviation * (2 * (int)(bits & 1) - 1);
    path->variance = next > 0 ? next : 0;
  }
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  const long count = argc == 2 ? atol(argv[1]) : 0;
  if (count <= 0 || count % BATCH != 0) {
    fprintf(stderr, "Give the number of paths, a multiple of %d.\n", BATCH);
    return 2;
  }
  const double start = seconds();
  double sum = 0;
  for (long done = 0; done < count; done += BATCH) {
    Path paths[BATCH];
    for (int i = 0; i < BATCH; i++) paths[i] = (Path){.variance = LONG_RUN_VARIANCE};
    for (int step = 0; step < STEPS; step++) advance(paths, (STEPS - step) * DT);
    for (int i = 0; i < BATCH; i++) sum += paths[i].profit - CLEARING_FEE * paths[i].inventory;
  }
  printf("%.6f %.6f\n", sum / count, seconds() - start);
  return 0;
}
