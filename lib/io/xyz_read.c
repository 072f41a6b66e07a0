/* Reading one frame of an XYZ file. */
#include "core/fpmode.h"
#include "io/numbers.h"
#include "io/text.h"
#include "io/xyz_comment.h"

#include <inttypes.h>
#include <string.h>

/* Sets *count to -1 at the end of the file. Blank lines may lie between frames. */
static hpc_status read_count(lines *file, int64_t *count) {
    text line;
    do
        TRY(hpc_lines_next(file, &line));
    while (!file->at_end && is_empty(line = trimmed(line)));
    *count = -1;
    if (file->at_end)
        return HPC_OK;
    if (!hpc_parse_count(line, count))
        return BAD_LINE(file, "expected the count of a frame's particles, but found \"%.*s\"",
                        QUOTED(line));
    const int64_t shortest_row = sizeof "0 0 0";
    if (file->in.size >= 0 && *count > file->in.size / shortest_row)
        return BAD_LINE(file,
                        "the count is %" PRId64 ", more than a file of %" PRId64 " bytes can hold",
                        *count, file->in.size);
    return HPC_OK;
}

/* Row -1 is the comment. */
static hpc_status read_frame_line(lines *file, int64_t row, int64_t count, text *line) {
    TRY(hpc_lines_next(file, line));
    if (file->at_end && count > 0)
        return BAD_LINE(file, "the file ends after %" PRId64 " of the frame's %" PRId64 " rows",
                        max64(row, 0), count);
    return HPC_OK;
}

/* Stops at the end of the file, or after the count line of frame `wanted`. */
static hpc_status skip_frames(lines *file, int64_t wanted, int64_t *skipped, int64_t *count) {
    for (*skipped = 0;; ++*skipped) {
        TRY(read_count(file, count));
        if (*count < 0 || *skipped == wanted)
            return HPC_OK;
        text line;
        for (int64_t row = -1; row < *count; row++)
            TRY(read_frame_line(file, row, *count, &line));
    }
}

static text take_field(text *rest) {
    text word = take_word(rest);
    if (is_empty(word) || *word.begin != '"')
        return word;
    const char *at = word.begin + 1;
    while (at < rest->end && *at != '"')
        at += *at == '\\' && at + 1 < rest->end ? 2 : 1;
    rest->begin = word.end = at < rest->end ? at + 1 : word.end;
    return word;
}

static hpc_status read_row(const lines *file, const xyz_frame *frame, text line,
                           loading *particles) {
    const layout *columns = &frame->columns;
    double values[SLOTS] = {0};
    for (int k = 0; k < columns->fields; k++) {
        const text field = take_field(&line);
        const slot s = (slot)columns->slot_of[k];
        char mark = 0;
        if (is_empty(field))
            return BAD_LINE(file, "the row is short: it has %d columns, and needs %d", k,
                            columns->fields);
        if (s != SLOT_SKIPPED && (!hpc_parse_number(field, &values[s], &mark) || mark == ','))
            return BAD_LINE(file, "%s is \"%.*s\", which is not a finite number%s",
                            hpc_slot_name(s).text, QUOTED(field),
                            mark == ',' ? "; XYZ has decimal points, not commas" : "");
    }
    if (frame->has_properties && !is_empty(trimmed(line)))
        return BAD_LINE(file, "the row has more than the %d columns of Properties",
                        columns->fields);
    return hpc_layout_add_row(columns, file, values, particles);
}

/* Rows beyond the count would be lost in silence. A cut-off next frame is not this one's fault. */
static hpc_status check_frame_end(lines *file, int64_t count) {
    text line;
    do
        TRY(hpc_lines_next(file, &line));
    while (!file->at_end && is_empty(trimmed(line)));
    text rest = line;
    double value = 0;
    char mark = 0;
    take_word(&rest);
    if (hpc_parse_number(take_word(&rest), &value, &mark))
        return BAD_LINE(file, "the frame has more rows than its count of %" PRId64, count);
    return HPC_OK;
}

static hpc_status find_frame(lines *file, const char *path, int64_t wanted, int64_t *count) {
    int64_t skipped = 0;
    TRY(hpc_lines_open(file, path));
    if (wanted < 0 && file->in.size < 0)
        return FAIL(HPC_ERROR_IO, "%s: only in a regular file can frames be counted from the end",
                    path);
    TRY(skip_frames(file, wanted, &skipped, count));
    if (*count >= 0)
        return HPC_OK;
    if (skipped == 0)
        return BAD_LINE(file, "the file is empty");
    if (wanted >= 0 || wanted < -skipped)
        return BAD_ARGUMENT("%s: there is no frame %" PRId64 "; the file has %" PRId64, path,
                            wanted, skipped);
    hpc_lines_close(file);
    return find_frame(file, path, skipped + wanted, count);
}

static hpc_status read_frame(lines *file, int64_t count, loading *particles, sim_state *s) {
    xyz_frame frame;
    text line;
    TRY(read_frame_line(file, -1, count, &line));
    TRY(hpc_read_xyz_comment(file, line, &frame));
    hpc_layout_begin(&frame.columns, frame.dim, particles);
    for (int64_t row = 0; row < count; row++) {
        TRY(read_frame_line(file, row, count, &line));
        TRY(read_row(file, &frame, line, particles));
    }
    TRY(check_frame_end(file, count));
    TRY(hpc_loading_finish(particles, s));
    settings next = s->settings;
    TRY(hpc_put_cell("the file", frame.dim, frame.origin, (const double(*)[3])frame.edges,
                     frame.boundary, &next));
    hpc_state_set_settings(s, &next);
    return HPC_OK;
}

hpc_status hpc_read_xyz(const char *path, int64_t frame, sim_state *s) {
    DEFAULT_FP_ENVIRONMENT();
    lines file;
    loading particles = {0};
    int64_t count = 0;
    hpc_status status = find_frame(&file, path, frame, &count);
    status = status == HPC_OK ? read_frame(&file, count, &particles, s) : status;
    hpc_lines_close(&file);
    hpc_loading_free(&particles);
    return status;
}
