#include "io/lines.h"

#include "core/memory.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The memory holds a line, then a block as it is decoded, then the raw block. */
enum {
    BLOCK = 1 << 16,
    RAW_AT = LONGEST_LINE + 2 * BLOCK
};

void hpc_lines_complain(const lines *l, const char *format, ...) {
    char cause[ERROR_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const size_t length = strlen(l->in.path), shown = 200;
    hpc_error_record("%s%s:%" PRId64 ": %s", length > shown ? "..." : "",
                     l->in.path + (length > shown ? length - shown : 0), max64(l->number, 1),
                     cause);
}

static size_t from_utf16(const unsigned char *raw, size_t bytes, bool big_endian, char *to) {
    size_t length = 0;
    for (size_t at = 0; at + 1 < bytes; at += 2) {
        unsigned code = 256U * raw[at + !big_endian] + raw[at + big_endian];
        const unsigned next =
            at + 3 < bytes ? 256U * raw[at + 2 + !big_endian] + raw[at + 2 + big_endian] : 0;
        if (code >> 10 == 0x36 && next >> 10 == 0x37)
            code = 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF)), at += 2;
        int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        to[length++] = (char)(more > 0 ? 0xFF80U >> more | code >> 6 * more : code);
        while (more-- > 0)
            to[length++] = (char)(0x80 | (code >> 6 * more & 0x3F));
    }
    return length;
}

static void detect_encoding(lines *l, const unsigned char *raw, size_t bytes) {
    const bool little =
        bytes >= 2 && ((raw[0] == 0xFF && raw[1] == 0xFE) || (raw[0] != 0 && raw[1] == 0));
    l->big_endian =
        bytes >= 2 && ((raw[0] == 0xFE && raw[1] == 0xFF) || (raw[0] == 0 && raw[1] != 0));
    l->unit_bytes = little || l->big_endian ? 2 : 1;
}

static hpc_status read_block(lines *l) {
    unsigned char *raw = (unsigned char *)l->memory + RAW_AT;
    size_t bytes = 0;
    memmove(l->memory, l->memory + l->next, l->filled - l->next);
    l->filled -= l->next;
    l->next = 0;
    TRY(hpc_input_read(&l->in, raw, BLOCK, &bytes));
    l->file_ended = bytes < BLOCK;
    l->raw_bytes = bytes;
    if (l->unit_bytes == 0)
        detect_encoding(l, raw, bytes);
    if (l->unit_bytes == 2 && bytes % 2 != 0)
        return BAD_LINE(l, "the file looks like UTF-16, but ends in the middle of a character");
    if (l->unit_bytes == 2)
        bytes = from_utf16(raw, bytes, l->big_endian, l->memory + l->filled);
    else
        memcpy(l->memory + l->filled, raw, bytes);
    l->filled += bytes;
    l->memory[l->filled] = '\0';
    return HPC_OK;
}

hpc_status hpc_lines_open(lines *l, const char *path) {
    *l = (lines){0};
    TRY(hpc_input_open(&l->in, path));
    l->memory = hpc_allocate(RAW_AT + BLOCK, 1);
    if (!l->memory)
        return OUT_OF_MEMORY("a file buffer");
    return read_block(l);
}

/* In place. Byte-order marks are dropped wherever joining files has left them. */
static char *to_plain_ascii(char *begin, const char *end) {
    static const struct {
        const char *from, *to;
    } swaps[] = {{"\xEF\xBB\xBF", ""},   {"\xE2\x80\x8B", ""},  {"\xE2\x88\x92", "-"},
                 {"\xC2\xA0", " "},      {"\xE2\x80\xAF", " "}, {"\xE2\x80\x89", " "},
                 {"\xE2\x80\x9C", "\""}, {"\xE2\x80\x9D", "\""}};
    char *to = begin;
    for (const char *from = begin; from < end;) {
        int swap = (unsigned char)*from < 0x80 ? HPC_COUNT_OF(swaps) : 0;
        while (swap < HPC_COUNT_OF(swaps) &&
               strncmp(from, swaps[swap].from, strlen(swaps[swap].from)) != 0)
            swap++;
        if (swap == HPC_COUNT_OF(swaps)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(swaps[swap].from);
        if (*swaps[swap].to)
            *to++ = *swaps[swap].to;
    }
    return to;
}

/* Leaves l->next at the start of the line. */
static hpc_status find_line_end(lines *l, size_t *length) {
    for (*length = 0;;) {
        if (l->after_return && l->next < l->filled) {
            l->next += l->memory[l->next] == '\n';
            l->after_return = false;
        }
        *length += strcspn(l->memory + l->next + *length, "\r\n");
        if (*length > LONGEST_LINE)
            return BAD_LINE(l, "the line is longer than the limit of %d bytes", LONGEST_LINE);
        if (l->next + *length < l->filled || l->file_ended)
            return HPC_OK;
        TRY(read_block(l));
    }
}

hpc_status hpc_lines_next(lines *l, text *line) {
    size_t length = 0;
    l->number += !l->at_end;
    TRY(find_line_end(l, &length));
    char *begin = l->memory + l->next, *end = begin + length;
    const bool has_ending = l->next + length < l->filled;
    if (has_ending && *end == '\0')
        return BAD_LINE(l, "there is a zero byte, so this is not text in UTF-8 or UTF-16");
    l->at_end = !has_ending && length == 0;
    l->after_return = *end == '\r';
    l->next += length + has_ending;
    unsigned char all = 0;
    for (size_t at = 0; at < length; at++)
        all |= (unsigned char)begin[at];
    *line = (text){begin, all < 0x80 ? end : to_plain_ascii(begin, end)};
    /* DOS ends a file with Ctrl-Z. */
    line->end -= !has_ending && !is_empty(*line) && line->end[-1] == 0x1A;
    return HPC_OK;
}

void hpc_lines_close(lines *l) {
    hpc_input_close(&l->in);
    free(l->memory);
    l->memory = NULL;
}

text hpc_lines_preview(const lines *l) {
    const bool marked = l->filled >= 3 && memcmp(l->memory, "\xEF\xBB\xBF", 3) == 0;
    return (text){l->memory + (marked ? 3 : 0), l->memory + l->filled};
}

text hpc_lines_raw_preview(const lines *l) {
    return (text){l->memory + RAW_AT, l->memory + RAW_AT + l->raw_bytes};
}

const char *hpc_find_text(text t, const char *part) {
    return memmem(t.begin, (size_t)(t.end - t.begin), part, strlen(part));
}

bool hpc_is_one_of(text t, const char *words) {
    for (const char *at = t.begin; *words; words = strchr(words, ' ') + 1, at = t.begin) {
        while (at < t.end && *words != ' ' && lower_case(*at) == *words)
            at++, words++;
        if (at == t.end && *words == ' ')
            return true;
    }
    return false;
}

bool hpc_resembles(text t, const char *word, int edits) {
    while (t.begin < t.end && *word && lower_case(*t.begin) == *word)
        t.begin++, word++;
    if (is_empty(t) || !*word)
        return (t.end - t.begin) + (int64_t)strlen(word) <= edits;
    const text shorter = {t.begin + 1, t.end};
    const bool swapped = !is_empty(shorter) && word[1] && lower_case(t.begin[0]) == word[1] &&
                         lower_case(t.begin[1]) == word[0];
    return edits > 0 &&
           (hpc_resembles(shorter, word + 1, edits - 1) ||
            hpc_resembles(shorter, word, edits - 1) || hpc_resembles(t, word + 1, edits - 1) ||
            (swapped && hpc_resembles((text){t.begin + 2, t.end}, word + 2, edits - 1)));
}
