/* A `vec` holds one number from each of LANES replications, so that the kernels run
   that many side by side. With LANES = 1 it is a plain double, for any compiler. */
#ifndef THRESHOLDUR_LANES_H
#define THRESHOLDUR_LANES_H

#include <math.h>
#include <stddef.h>
#include <string.h>

#ifndef LANES
#define LANES 1
#endif

#if LANES == 1

typedef double vec;
static inline vec splat(double x) { return x; }
static inline double lane(vec x, int l) { return x; }
static inline vec vmin(vec a, vec b) { return a < b ? a : b; }
static inline vec vmax(vec a, vec b) { return a > b ? a : b; }
static inline vec vsqrt(vec x) { return sqrt(x); }
static inline vec if_greater(vec a, vec b, vec yes, vec no) { return a > b ? yes : no; }
static inline vec with_signs(double x, unsigned bits) { return x * (1.0 - 2.0 * (bits & 1)); }

static inline vec tagged(vec key, long long row, long long mask) {
    long long raw;
    memcpy(&raw, &key, sizeof raw);
    raw = (raw & ~mask) | row;
    memcpy(&key, &raw, sizeof raw);
    return key;
}

static inline ptrdiff_t tag_of(vec key, int l, long long mask) {
    long long raw;
    memcpy(&raw, &key, sizeof raw);
    return (ptrdiff_t)(raw & mask);
}

static inline vec gather(const vec *base, const ptrdiff_t *at) { return base[at[0]]; }

#else

#include <immintrin.h>

typedef double vec __attribute__((vector_size(8 * LANES), aligned(8)));
typedef long long ivec __attribute__((vector_size(8 * LANES), aligned(8)));
#define PICK(l) ((const double *)(base + at[l]))[l]

#if LANES == 4
#define SIGN_SHIFTS ((ivec){63, 62, 61, 60})
#define PICKED ((vec){PICK(0), PICK(1), PICK(2), PICK(3)})
#define INTRINSIC(name) _mm256_##name##_pd
static inline vec if_greater(vec a, vec b, vec yes, vec no) {
    return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_GT_OQ));
}
#else
#define SIGN_SHIFTS ((ivec){63, 62, 61, 60, 59, 58, 57, 56})
#define PICKED ((vec){PICK(0), PICK(1), PICK(2), PICK(3), PICK(4), PICK(5), PICK(6), PICK(7)})
#define INTRINSIC(name) _mm512_##name##_pd
static inline vec if_greater(vec a, vec b, vec yes, vec no) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ), no, yes);
}
#endif

static inline vec splat(double x) { return INTRINSIC(set1)(x); }
static inline double lane(vec x, int l) { return x[l]; }
static inline vec vmin(vec a, vec b) { return INTRINSIC(min)(a, b); }
static inline vec vmax(vec a, vec b) { return INTRINSIC(max)(a, b); }
static inline vec vsqrt(vec x) { return INTRINSIC(sqrt)(x); }

/* x in every lane, negated in lane l if bit l is set. */
static inline vec with_signs(double x, unsigned bits) {
    ivec signs = (((ivec){0} + bits) << SIGN_SHIFTS) & (ivec)splat(-0.0);
    return (vec)((ivec)splat(x) ^ signs);
}

/* The row number rides in the key's lowest bits, so that min and max sort both. */
static inline vec tagged(vec key, long long row, long long mask) {
    return (vec)(((ivec)key & ~mask) | row);
}

static inline ptrdiff_t tag_of(vec key, int l, long long mask) { return ((ivec)key)[l] & mask; }

/* Lane l comes from base[at[l]]. */
static inline vec gather(const vec *base, const ptrdiff_t *at) { return PICKED; }

#endif

static inline vec load(const double *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

static inline void store(double *to, vec x) { memcpy(to, &x, sizeof x); }

static inline int widest_lanes(void) {
#if defined(__GNUC__) && defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return 8;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
    return 1;
}

#endif
