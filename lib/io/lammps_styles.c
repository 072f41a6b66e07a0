#include "io/lammps_styles.h"

#include "io/numbers.h"

static const char *const names[] = {"atomic", "charge", "molecular", "sphere", "full"};

atom_style hpc_style_named(text name) {
    atom_style style = ATOMIC;
    while (style < UNKNOWN_STYLE && !text_is(name, names[style]))
        style++;
    return hpc_is_one_of(name, "bond angle ") ? MOLECULAR : style;
}

const char *hpc_style_name(atom_style style) {
    return names[style];
}

bool hpc_is_other_style(text name) {
    return hpc_is_one_of(name,
                         "hybrid dipole ellipsoid body line tri template peri spin electron dpd "
                         "edpd mdpd tdpd sph smd meso amoeba dielectric wavepacket oxdna "
                         "bpm/sphere rheo rheo/thermal apip ");
}

static bool is_whole(text word, bool strict, int64_t least, int64_t most) {
    int64_t value = 0;
    word.begin += *word.begin == '+';
    for (const char *at = word.begin; strict && at < word.end; at++)
        if (!is_digit(*at) && *at != '-')
            return false;
    return hpc_parse_integer(word, &value) && value >= least && value <= most;
}

static double value_of(text word) {
    double value = 0;
    char mark = 0;
    return hpc_parse_number(word, &value, &mark) ? value : -1;
}

static bool fits(atom_style style, const text *word, int words, int64_t types, bool strict) {
    const int needed = columns_of_style(style);
    if (words != needed && words != needed + 3)
        return false;
    const text type = word[1 + has_molecules(style)];
    bool good = (!is_number(type) || is_whole(type, strict, 1, types)) &&
                (!has_molecules(style) || is_whole(word[1], strict, 0, INT64_MAX)) &&
                (style != SPHERE || (value_of(word[2]) >= 0 && value_of(word[3]) > 0));
    for (int k = 2 + has_molecules(style); k < words; k++)
        good &= k < needed ? is_number(word[k]) : is_whole(word[k], strict, INT32_MIN, INT32_MAX);
    return good;
}

style_set hpc_styles_of_atom(text row, int64_t types, bool strict) {
    text word[11];
    int words = 0;
    style_set found = 0;
    while (words < HPC_COUNT_OF(word) && !is_empty(word[words] = take_word(&row)))
        words++;
    for (atom_style style = ATOMIC; style < UNKNOWN_STYLE; style++)
        found |= (style_set)fits(style, word, words, types, strict) << style;
    return found;
}

/* A sphere's has its spin too. */
style_set hpc_styles_of_velocity(text row) {
    return count_words(row) == 7 ? 1U << SPHERE : ALL_STYLES;
}

bool hpc_may_be_dpd_row(text row) {
    take_word(&row), take_word(&row);
    return value_of(take_word(&row)) > 0;
}

electron_row hpc_as_electron_row(text row) {
    text word[5];
    for (int k = 0; k < HPC_COUNT_OF(word); k++)
        word[k] = take_word(&row);
    if (count_words(row) != 3 || !is_whole(word[3], true, -1, 1))
        return NO_SUCH_ROW;
    if (value_of(word[3]) == 0)
        return value_of(word[2]) > 0 ? NUCLEUS_ROW : NO_SUCH_ROW;
    return value_of(word[2]) == 0 && value_of(word[4]) > 0 ? ELECTRON_ROW : NO_SUCH_ROW;
}
