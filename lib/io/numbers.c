#include "io/numbers.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No double needs more digits than this to be rounded correctly. */
enum {
    MOST_DIGITS = 800,
    EXACT_DIGITS = 19
};

/* The value is digits * 10^exponent. */
typedef struct decimal {
    char digits[MOST_DIGITS + NUMBER_SIZE];
    int count;
    uint64_t leading; /* the digits as an integer, while there are few */
    int64_t exponent;
} decimal;

static const char *take_digits(const char *at, const char *end, bool fraction, decimal *d) {
    for (; at < end && is_digit(*at); at++) {
        if (d->count == MOST_DIGITS) {
            d->digits[MOST_DIGITS - 1] = (char)(d->digits[MOST_DIGITS - 1] | (*at != '0'));
            d->exponent += !fraction;
            continue;
        }
        d->digits[d->count] = *at;
        d->count += d->count > 0 || *at != '0';
        d->leading = d->leading * 10 + (uint64_t)(*at - '0');
        d->exponent -= fraction;
    }
    return at;
}

static bool take_exponent(const char *at, const char *end, bool has_mark, decimal *d) {
    const bool lettered = lower_case(*at) == 'e' || lower_case(*at) == 'd';
    at += lettered;
    const bool has_sign = at < end && (*at == '+' || *at == '-'), negative = has_sign && *at == '-';
    at += has_sign;
    /* Fortran drops the letter only to fit three digits. */
    if (at == end || (!lettered && !(has_sign && has_mark && end - at == 3)))
        return false;
    int64_t exponent = 0;
    for (; at < end && is_digit(*at); at++)
        exponent = min64(exponent * 10 + (*at - '0'), INT32_MAX);
    d->exponent += negative ? -exponent : exponent;
    return at == end;
}

/* One operation on exact operands. In the wider type it rounds twice, which is safe unless the
 * first result lands beside a tie. */
static bool convert_quickly(const decimal *d, double *value) {
    static const long double tens[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                       1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                       1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                       1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    const int64_t power = llabs(d->exponent);
    if (d->count <= 15 && power <= 22) {
        *value = d->exponent < 0 ? (double)d->leading / (double)tens[power]
                                 : (double)d->leading * (double)tens[power];
        return true;
    }
#if defined(__x86_64__) && LDBL_MANT_DIG == 64
    if (d->count <= EXACT_DIGITS && power < HPC_COUNT_OF(tens)) {
        long double wide = d->exponent < 0 ? (long double)d->leading / tens[power]
                                           : (long double)d->leading * tens[power];
        uint64_t mantissa = 0;
        memcpy(&mantissa, &wide, sizeof mantissa);
        *value = (double)wide;
        return (mantissa & 0x7FF) != 0x400;
    }
#endif
    return false;
}

bool hpc_parse_number(text t, double *value, char *mark) {
    decimal d;
    d.count = 0, d.leading = 0, d.exponent = 0;
    const bool negative = !is_empty(t) && *t.begin == '-';
    const char *first = t.begin + (negative || (!is_empty(t) && *t.begin == '+'));
    const char *at = take_digits(first, t.end, false, &d);
    *mark = (char)(at < t.end && (*at == '.' || *at == ',') ? *at : 0);
    if (*mark)
        at = take_digits(at + 1, t.end, true, &d);
    if (at - first == (*mark != 0) || (at < t.end && !take_exponent(at, t.end, *mark, &d)))
        return false;
    if (d.count == 0) {
        *value = 0;
    } else if (!convert_quickly(&d, value)) {
        /* Without a decimal mark, the locale has no say. */
        (void)snprintf(d.digits + d.count, NUMBER_SIZE, "e%" PRId64, d.exponent);
        *value = strtod(d.digits, NULL);
    }
    *value = negative ? -*value : *value;
    return isfinite(*value);
}

bool hpc_parse_count(text t, int64_t *count) {
    const char *at = t.begin;
    for (*count = 0; at < t.end && is_digit(*at) && *count < (INT64_C(1) << 62) / 10; at++)
        *count = *count * 10 + (*at - '0');
    return at == t.end && !is_empty(t);
}

/* The locale's decimal mark may be of any length. */
static char *print_digits(char *to, double value, int digits) {
    char local[2 * NUMBER_SIZE];
    (void)snprintf(local, sizeof local, "%.*g", digits, value);
    for (const char *from = local; *from; from++) {
        if (is_digit(*from) || strchr("e+-", *from))
            *to++ = *from;
        else if (from > local && is_digit(from[-1]))
            *to++ = '.';
    }
    *to = '\0';
    return to;
}

char *hpc_format_number(char *to, double value) {
    char *end = print_digits(to, value, 17), mark = 0;
    if (!strstr(to, "00000") && !strstr(to, "99999"))
        return end;
    /* Probably a short decimal such as 0.1, which is how people would rather see it. */
    double read_back = 0;
    end = print_digits(to, value, 15);
    return hpc_parse_number((text){to, end}, &read_back, &mark) && read_back == value
               ? end
               : print_digits(to, value, 17);
}
