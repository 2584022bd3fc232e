/* Lanes as plain loops, for any compiler. More than one need the operators of C++. */

#if LANES == 1
typedef double vec;
#define AT(x) (x)
#define EACH(value) const int l = 0; (void)l; return (value)
#else
struct vec { double at[LANES]; };
#define AT(x) (x).at[l]
#define EACH(value) vec out; for (int l = 0; l < LANES; l++) out.at[l] = (value); return out

static inline vec operator+(vec a, vec b) { EACH(AT(a) + AT(b)); }
static inline vec operator-(vec a, vec b) { EACH(AT(a) - AT(b)); }
static inline vec operator*(vec a, vec b) { EACH(AT(a) * AT(b)); }
static inline vec operator/(vec a, vec b) { EACH(AT(a) / AT(b)); }
static inline vec operator-(vec a) { EACH(-AT(a)); }
#endif

static inline vec splat(double x) { EACH(x); }
static inline double lane(vec x, int l) { return AT(x); }
static inline vec vmin(vec a, vec b) { EACH(AT(a) < AT(b) ? AT(a) : AT(b)); }
static inline vec vmax(vec a, vec b) { EACH(AT(a) > AT(b) ? AT(a) : AT(b)); }
static inline vec vsqrt(vec x) { EACH(sqrt(AT(x))); }

static inline vec if_greater(vec a, vec b, vec yes, vec no) {
    EACH(AT(a) > AT(b) ? AT(yes) : AT(no));
}

/* x in every lane, negated in lane l if bit l is set. */
static inline vec with_signs(double x, unsigned bits) { EACH(x * (1.0 - 2.0 * (bits >> l & 1))); }

/* The row number rides in the key's lowest bits, so that min and max sort both. */
static inline vec tagged(vec key, long long row, long long mask) {
    EACH(from_bits((bits_of(AT(key)) & ~mask) | row));
}

/* Lane l comes from base[at[l]]. */
static inline vec gather(const vec *base, const ptrdiff_t *at) { EACH(AT(base[at[l]])); }

/* Two to the power that the lowest bits of `biased` hold, plus 1023. */
static inline vec power_of_two(vec biased) {
    EACH(from_bits((long long)((unsigned long long)bits_of(AT(biased)) << 52)));
}
