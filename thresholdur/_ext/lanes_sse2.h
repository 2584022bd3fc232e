/* The functions of lanes_scalar.h in two lanes for Visual C++, whose vectors have no operators. */

#include <emmintrin.h>

struct vec { __m128d both; };

static inline vec wrap(__m128d both) { vec x = {both}; return x; }
static inline __m128d as_bits(long long bits) { return _mm_castsi128_pd(_mm_set1_epi64x(bits)); }

static inline vec operator+(vec a, vec b) { return wrap(_mm_add_pd(a.both, b.both)); }
static inline vec operator-(vec a, vec b) { return wrap(_mm_sub_pd(a.both, b.both)); }
static inline vec operator*(vec a, vec b) { return wrap(_mm_mul_pd(a.both, b.both)); }
static inline vec operator/(vec a, vec b) { return wrap(_mm_div_pd(a.both, b.both)); }
static inline vec operator-(vec a) { return wrap(_mm_xor_pd(a.both, _mm_set1_pd(-0.0))); }

static inline vec splat(double x) { return wrap(_mm_set1_pd(x)); }
static inline vec vmin(vec a, vec b) { return wrap(_mm_min_pd(a.both, b.both)); }
static inline vec vmax(vec a, vec b) { return wrap(_mm_max_pd(a.both, b.both)); }
static inline vec vsqrt(vec x) { return wrap(_mm_sqrt_pd(x.both)); }

static inline double lane(vec x, int l) {
    return _mm_cvtsd_f64(l ? _mm_unpackhi_pd(x.both, x.both) : x.both);
}

static inline vec if_greater(vec a, vec b, vec yes, vec no) {
    __m128d greater = _mm_cmpgt_pd(a.both, b.both);
    return wrap(_mm_or_pd(_mm_and_pd(greater, yes.both), _mm_andnot_pd(greater, no.both)));
}

static inline vec with_signs(double x, unsigned bits) {
    __m128i signs = _mm_slli_epi64(_mm_set_epi64x(bits >> 1, bits), 63);
    return wrap(_mm_xor_pd(_mm_set1_pd(x), _mm_castsi128_pd(signs)));
}

static inline vec tagged(vec key, long long row, long long mask) {
    return wrap(_mm_or_pd(_mm_andnot_pd(as_bits(mask), key.both), as_bits(row)));
}

static inline vec gather(const vec *base, const ptrdiff_t *at) {
    return wrap(_mm_move_sd(base[at[1]].both, base[at[0]].both));
}

static inline vec power_of_two(vec biased) {
    return wrap(_mm_castsi128_pd(_mm_slli_epi64(_mm_castpd_si128(biased.both), 52)));
}
