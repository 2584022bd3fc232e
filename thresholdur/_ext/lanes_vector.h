/* The functions of lanes_scalar.h on the vectors of GCC and Clang. Two lanes fit the unit that
   every 64-bit processor has: SSE2 or NEON. */

typedef double vec __attribute__((vector_size(8 * LANES), aligned(8)));
typedef unsigned long long ivec __attribute__((vector_size(8 * LANES), aligned(8)));

#if LANES == 2
#define EACH(term) {term(0), term(1)}
#define INTRINSIC(name) _mm_##name##_pd
#elif LANES == 4
#define EACH(term) {term(0), term(1), term(2), term(3)}
#define INTRINSIC(name) _mm256_##name##_pd
#else
#define EACH(term) {term(0), term(1), term(2), term(3), term(4), term(5), term(6), term(7)}
#define INTRINSIC(name) _mm512_##name##_pd
#endif

#ifdef __SSE2__
#include <immintrin.h>
#endif

static inline vec if_greater(vec a, vec b, vec yes, vec no) {
#if LANES == 8
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ), no, yes);
#elif LANES == 4
    return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_GT_OQ));
#else
    ivec greater = (ivec)(a > b);
    return (vec)(((ivec)yes & greater) | ((ivec)no & ~greater));
#endif
}

#ifdef __SSE2__
static inline vec vmin(vec a, vec b) { return INTRINSIC(min)(a, b); }
static inline vec vmax(vec a, vec b) { return INTRINSIC(max)(a, b); }
static inline vec vsqrt(vec x) { return INTRINSIC(sqrt)(x); }
#else
static inline vec vmin(vec a, vec b) { return if_greater(b, a, a, b); }
static inline vec vmax(vec a, vec b) { return if_greater(a, b, a, b); }
static inline vec vsqrt(vec x) { return (vec){sqrt(x[0]), sqrt(x[1])}; }
#endif

#define SAME(l) x
#define SIGN_SHIFT(l) 63 - l
#define PICK(l) ((const double *)(base + at[l]))[l]

static inline vec splat(double x) { return (vec)EACH(SAME); }
static inline double lane(vec x, int l) { return x[l]; }

static inline vec with_signs(double x, unsigned bits) {
    ivec signs = (((ivec){0} + bits) << (ivec)EACH(SIGN_SHIFT)) & (ivec)splat(-0.0);
    return (vec)((ivec)splat(x) ^ signs);
}

static inline vec tagged(vec key, long long row, long long mask) {
    return (vec)(((ivec)key & (unsigned long long)~mask) | (unsigned long long)row);
}

static inline vec gather(const vec *base, const ptrdiff_t *at) { return (vec)EACH(PICK); }
static inline vec power_of_two(vec biased) { return (vec)((ivec)biased << 52); }
