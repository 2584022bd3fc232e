/* A `vec` holds LANES numbers, one from each of as many replications or rows, so that the kernels
   work on them side by side. With LANES = 1 it is a plain double. */
#ifndef THRESHOLDUR_LANES_H
#define THRESHOLDUR_LANES_H

#include <math.h>
#include <stddef.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#ifndef LANES
#define LANES 1
#endif

static inline long long bits_of(double x) {
    long long bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double from_bits(long long bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

#if LANES == 1
#include "lanes_scalar.h"
#elif defined(__cplusplus)
#include "lanes_sse2.h"
#else
#include "lanes_vector.h"
#endif

static inline vec load(const double *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

static inline void store(double *to, vec x) { memcpy(to, &x, sizeof x); }

static inline ptrdiff_t tag_of(vec key, int l, long long mask) {
    return (ptrdiff_t)(bits_of(lane(key, l)) & mask);
}

static inline void prefetch(const void *address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
    __asm__ volatile(""); /* or GCC drops a function that only prefetches */
#endif
}

/* In small pages, a long sample's buffers cost as much to map as to search. NumPy does the same. */
static inline void prefer_huge_pages(void *block, size_t size) {
#ifdef MADV_HUGEPAGE
    size_t skipped = 4096 - (size_t)block % 4096;
    if (size >= 1 << 22) madvise((char *)block + skipped, size - skipped, MADV_HUGEPAGE);
#endif
}

static inline int widest_lanes(void) {
#if defined(__GNUC__) && defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return 8;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
    return 2;
}

#endif
