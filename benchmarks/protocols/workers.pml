/* A master hands out jobs to N workers from one queue, and adds up the results. Nothing is declared exclusive. */
#ifndef N
#define N 4
#endif
#define JOBS (2 * N)
chan jobs = [2] of { byte };
chan results = [JOBS] of { byte };

active proctype Master() {
  byte job, result; short sum;
  for (job : 1 .. JOBS) { jobs!job }
  for (job : 1 .. JOBS) { results?result; sum = sum + result }
  assert(sum == JOBS * (JOBS + 1))
}

active [N] proctype Worker() {
  byte job;
end: do :: jobs?job -> results!2 * job od
}
