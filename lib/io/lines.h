/* Lines of a text file, in UTF-8 or any ASCII-based code page, or in UTF-16, with any
 * line ending. */
#ifndef HPC_IO_LINES_H
#define HPC_IO_LINES_H

#include "io/input.h"

enum {
    LONGEST_LINE = 1 << 20
};

/* Not zero-terminated. */
typedef struct text {
    const char *begin, *end;
} text;

typedef struct lines {
    input in;
    int64_t number; /* of the last line given out */
    bool at_end;    /* of the lines, and then the last one given out was empty */
    char *memory;
    size_t next, filled, raw_bytes;
    int unit_bytes;
    bool big_endian, file_ended, after_return;
} lines;

/* The lines must be closed even if this fails. */
hpc_status hpc_lines_open(lines *l, const char *path);

/* The line lasts until the next call. Unicode's spaces and minus sign have become ASCII. */
hpc_status hpc_lines_next(lines *l, text *line);
void hpc_lines_close(lines *l);

/* Before the first line is taken: the start of the file as text, and as it is on the disk. */
text hpc_lines_preview(const lines *l);
text hpc_lines_raw_preview(const lines *l);

/* Records "path:line: message". */
void hpc_lines_complain(const lines *l, const char *format, ...)
    __attribute__((format(printf, 2, 3), cold));
#define BAD_LINE(l, ...) (hpc_lines_complain(l, __VA_ARGS__), (hpc_status)HPC_ERROR_FORMAT)

/* The arguments for "%.*s". */
#define QUOTED(t) (int)min64((t).end - (t).begin, 40), (t).begin

HPC_INLINE bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

HPC_INLINE bool is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

HPC_INLINE char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

HPC_INLINE bool is_empty(text t) {
    return t.begin == t.end;
}

HPC_INLINE text trimmed(text t) {
    while (t.begin < t.end && is_blank(*t.begin))
        t.begin++;
    while (t.begin < t.end && is_blank(t.end[-1]))
        t.end--;
    return t;
}

/* Takes the next run of characters that are not blank. Empty if there is none. */
HPC_INLINE text take_word(text *rest) {
    const char *at = rest->begin;
    while (at < rest->end && is_blank(*at))
        at++;
    text word = {at, at};
    while (word.end < rest->end && !is_blank(*word.end))
        word.end++;
    rest->begin = word.end;
    return word;
}

HPC_INLINE int count_words(text line) {
    int count = 0;
    while (!is_empty(take_word(&line)))
        count++;
    return count;
}

HPC_INLINE text text_of(const char *string) {
    return (text){string, string + __builtin_strlen(string)};
}

/* Takes all up to the next `mark`, and that too. */
HPC_INLINE text take_until(text *rest, char mark) {
    const char *found =
        (const char *)__builtin_memchr(rest->begin, mark, (size_t)(rest->end - rest->begin));
    const text part = {rest->begin, found ? found : rest->end};
    rest->begin = found ? found + 1 : rest->end;
    return trimmed(part);
}

/* Takes the prefix, if the text begins with it. */
HPC_INLINE bool take_prefix(text *rest, const char *prefix) {
    const size_t length = __builtin_strlen(prefix);
    const bool has_it = rest->end - rest->begin >= (int64_t)length &&
                        __builtin_memcmp(rest->begin, prefix, length) == 0;
    rest->begin += has_it ? length : 0;
    return has_it;
}

/* Where the part first occurs, or NULL. */
const char *hpc_find_text(text t, const char *part);

/* Ignores case; `word` is in lower case. */
HPC_INLINE bool text_is(text t, const char *word) {
    while (t.begin < t.end && *word && lower_case(*t.begin) == *word)
        t.begin++, word++;
    return t.begin == t.end && !*word;
}

/* Whether it is one of the words in a list with a space after each, in any case. */
bool hpc_is_one_of(text t, const char *words);

/* Whether at most `edits` letters must be changed, dropped, added or swapped to make the word. */
bool hpc_resembles(text t, const char *word, int edits);

#endif
