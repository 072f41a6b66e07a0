#include "io/numbers.h"

#include "io/powers.h"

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

HPC_INLINE const char *take_digits(const char *at, const char *end, bool fraction, decimal *d) {
    const char *first = at;
    int count = d->count;
    uint64_t leading = d->leading;
    while (count == 0 && at < end && *at == '0')
        at++;
    for (; at < end && is_digit(*at) && count < MOST_DIGITS; at++) {
        d->digits[count++] = *at;
        leading = leading * 10 + (uint64_t)(*at - '0');
    }
    d->count = count, d->leading = leading;
    d->exponent -= fraction ? at - first : 0;
    for (; count == MOST_DIGITS && at < end && is_digit(*at); at++) {
        d->digits[MOST_DIGITS - 1] = (char)(d->digits[MOST_DIGITS - 1] | (*at != '0'));
        d->exponent += !fraction;
    }
    return at;
}

static bool take_exponent(const char *at, const char *end, bool has_mark, decimal *d) {
    const bool starred = end - at > 1 && at[0] == '*' && at[1] == '^',
               lettered = lower_case(*at) == 'e' || lower_case(*at) == 'd' || starred;
    at += lettered + starred;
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

/* Drops from 65 to 127 low bits. False if that is too close to a tie to tell. */
HPC_INLINE bool round_off(unsigned __int128 value, int bits, uint64_t *rounded) {
    const uint64_t fraction = (uint64_t)(value >> (bits - 64)), half = UINT64_C(1) << 63;
    *rounded = (uint64_t)(value >> bits) + (fraction > half);
    return fraction - (half - 0x10000) > 0x20000;
}

static bool convert_quickly(const decimal *d, double *value) {
    if (d->count > EXACT_DIGITS || llabs(d->exponent) > 280)
        return false;
    const wide_number wide = hpc_scale_by_ten(d->leading, (int)d->exponent);
    const int dropped = 74 + (int)(wide.mantissa >> 127);
    uint64_t mantissa = 0;
    const bool sure = round_off(wide.mantissa, dropped, &mantissa);
    *value = double_of(((uint64_t)(wide.exponent + dropped + 1074) << 52) + mantissa);
    return sure;
}

static bool parse_plain(text t, double *value, char *mark) {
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

/* As in 1,000.5 or 1.000,5, where the two marks leave no doubt which is which. */
static bool parse_grouped(text t, double *value, char *mark) {
    char plain[2 * NUMBER_SIZE];
    const char *first = t.begin + (!is_empty(t) && (*t.begin == '-' || *t.begin == '+')),
               *at = first;
    while (at < t.end && is_digit(*at))
        at++;
    if (at == first || at - first > 3 || *first == '0' || at == t.end ||
        (*at != ',' && *at != '.') || t.end - t.begin > (int64_t)sizeof plain)
        return false;
    const char grouping = *at;
    char *to = mempcpy(plain, t.begin, (size_t)(at - t.begin));
    for (;
         t.end - at > 3 && *at == grouping && is_digit(at[1]) && is_digit(at[2]) && is_digit(at[3]);
         at += 4)
        to = mempcpy(to, at + 1, 3);
    if (at == t.end || *at != (grouping == ',' ? '.' : ','))
        return false;
    return to - plain < at - t.begin &&
           parse_plain((text){plain, mempcpy(to, at, (size_t)(t.end - at))}, value, mark);
}

bool hpc_parse_number(text t, double *value, char *mark) {
    return parse_plain(t, value, mark) || parse_grouped(t, value, mark);
}

bool hpc_parse_count(text t, int64_t *count) {
    const char *at = t.begin;
    for (*count = 0; at < t.end && is_digit(*at) && *count < (INT64_C(1) << 62) / 10; at++)
        *count = *count * 10 + (*at - '0');
    return at == t.end && !is_empty(t);
}

bool hpc_parse_integer(text t, int64_t *value) {
    const bool negative = !is_empty(t) && *t.begin == '-';
    const char *first = t.begin + negative, *at = first;
    bool fits = true;
    for (*value = 0; at < t.end && is_digit(*at); at++)
        fits = fits && !__builtin_mul_overflow(*value, 10, value) &&
               !__builtin_add_overflow(*value, negative ? '0' - *at : *at - '0', value);
    if (at == t.end)
        return fits && at > first;
    double real = 0;
    char mark = 0;
    fits = hpc_parse_number(t, &real, &mark) && fabs(real) <= 0x1p53 && real == floor(real);
    *value = fits ? (int64_t)real : 0;
    return fits;
}

char *hpc_format_integer(char *to, int64_t value) {
    char digits[NUMBER_SIZE], *first = digits + sizeof digits;
    *--first = '\0';
    for (uint64_t left = value < 0 ? -(uint64_t)value : (uint64_t)value; left > 0 || !*first;
         left /= 10)
        *--first = (char)('0' + left % 10);
    *to = '-';
    return stpcpy(to + (value < 0), first);
}

/* The locale's decimal mark may be of any length. */
static char *print_slowly(char *to, double value, int digits) {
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

/* Eight digits at once, by splitting the halves of a word, then its quarters and its bytes. */
HPC_INLINE void put_eight_digits(char *to, uint64_t number) {
    uint64_t word = number / 10000 | number % 10000 << 32, high = word * 10486 >> 20 & 0x7F0000007F;
    word = high | (word - 100 * high) << 16;
    high = word * 103 >> 10 & 0x000F000F000F000F;
    word = (high | (word - 10 * high) << 8) + 0x3030303030303030;
    memcpy(to, &word, sizeof word);
}

/* Rounds a normal number above 0 to 15 or 17 digits, and finds the power of ten of the first. */
static bool find_digits(double value, int digits, uint64_t *whole, int *power) {
    const uint64_t limit = digits == 17 ? UINT64_C(100000000000000000) : UINT64_C(1000000000000000);
    const int exponent = (int)(bits_of(value) >> 52) - 1023;
    /* The factor is log10(2), which leaves this at most one too low. */
    for (*power = (exponent * 78913 + (400 << 18)) / (1 << 18) - 400;; ++*power) {
        const wide_number wide =
            hpc_scale_by_ten(bits_of(value) << 12 >> 12 | UINT64_C(1) << 52, digits - 1 - *power);
        if (!round_off(wide.mantissa, 52 - exponent - wide.exponent, whole))
            return false;
        if (*whole < limit)
            return *whole *= digits == 17 ? 1 : 100, true;
    }
}

/* As %.*g does. */
static char *print_digits(char *to, double value, int digits) {
    uint64_t whole = 0;
    int power = 0, count = 17;
    char all[2 * NUMBER_SIZE] = "", line[3 * NUMBER_SIZE] = "-0.0000", *at = line + 1;
    if (!isnormal(value) || !find_digits(fabs(value), digits, &whole, &power))
        return print_slowly(to, value, digits);
    all[0] = (char)('0' + whole / UINT64_C(10000000000000000));
    put_eight_digits(all + 1, whole / 100000000 % 100000000);
    put_eight_digits(all + 9, whole % 100000000);
    while (all[count - 1] == '0')
        count--;
    const bool scientific = power < -4 || power >= digits;
    if (power < 0 && !scientific) {
        at = (char *)memcpy(at + 1 - power, all, 17) + count;
    } else {
        const int before = scientific ? 1 : power + 1;
        memcpy(at, all, 17);
        memcpy(at + before + 1, all + before, 17);
        at[before] = '.';
        at += count > before ? count + 1 : before;
    }
    if (scientific)
        at = hpc_format_integer(
            stpcpy(stpcpy(at, power < 0 ? "e-" : "e+"), abs(power) < 10 ? "0" : ""), abs(power));
    *at = '\0';
    memcpy(to, line + (value > 0), NUMBER_SIZE);
    return to + (at - line - (value > 0));
}

/* Of five zeros or five nines. */
static bool has_run(const char *at, const char *end) {
    for (at += 4; at < end; at += 1 + 4 * (*at != '0' && *at != '9'))
        if ((*at == '0' || *at == '9') && memcmp(at - 4, at - 3, 4) == 0)
            return true;
    return false;
}

char *hpc_format_number(char *to, double value) {
    if (value == 0)
        return stpcpy(to, signbit(value) ? "-0" : "0");
    char *end = print_digits(to, value, 17), mark = 0;
    if (end - to < 15 || !has_run(to, end))
        return end;
    /* Probably a short decimal such as 0.1, which is how people would rather see it. */
    double read_back = 0;
    end = print_digits(to, value, 15);
    return hpc_parse_number((text){to, end}, &read_back, &mark) && read_back == value
               ? end
               : print_digits(to, value, 17);
}
