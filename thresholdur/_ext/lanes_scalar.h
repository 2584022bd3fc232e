/* One lane, for any compiler. */

typedef double vec;

static inline vec splat(double x) { return x; }
static inline double lane(vec x, int l) { return x; }
static inline vec vmin(vec a, vec b) { return a < b ? a : b; }
static inline vec vmax(vec a, vec b) { return a > b ? a : b; }
static inline vec vsqrt(vec x) { return sqrt(x); }
static inline vec if_greater(vec a, vec b, vec yes, vec no) { return a > b ? yes : no; }

/* x in every lane, negated in lane l if bit l is set. */
static inline vec with_signs(double x, unsigned bits) { return x * (1.0 - 2.0 * (bits & 1)); }

/* The row number rides in the key's lowest bits, so that min and max sort both. */
static inline vec tagged(vec key, long long row, long long mask) {
    return from_bits((bits_of(key) & ~mask) | row);
}

/* Lane l comes from base[at[l]]. */
static inline vec gather(const vec *base, const ptrdiff_t *at) { return base[at[0]]; }

/* Two to the power n, where the lowest bits of `biased` hold n + 1023. */
static inline vec power_of_two(vec biased) {
    return from_bits((long long)((unsigned long long)bits_of(biased) << 52));
}
