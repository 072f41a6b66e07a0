/* Reading version 2: tagged sections, each with its own checksum. */
#include "core/values.h"
#include "io/checkpoint_layout.h"
#include "io/checkpoint_versions.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct reading {
    checkpoint_stream *stream;
    sim_state *state;
    int64_t total;
    settings settings;
    sim_clock clock;
    part_of_step partway;
    column_set columns;
    char tag[9], title[32];
    int64_t words;
    buffer body;
} reading;

static bool is_tagged(const reading *r, const char *tag) {
    return *tag && strcmp(r->tag, tag) == 0;
}

static hpc_status wrong_length(const reading *r) {
    return BAD_ARGUMENT("%s has %" PRId64 " words", r->title, r->words);
}

static hpc_status read_heading(reading *r) {
    section_heading heading;
    TRY(hpc_stream_read(r->stream, &heading, 2));
    for (int k = 0; k < 8; k++)
        r->tag[k] = (char)(!heading.tag[k] || heading.tag[k] > ' ' ? heading.tag[k] : '?');
    (void)snprintf(r->title, sizeof r->title, "its section %s", r->tag);
    r->words = heading.words;
    return hpc_stream_expect(r->stream, r->words);
}

static hpc_status read_body(reading *r) {
    TRY(comm_agree_memory(r->stream->comm, hpc_buffer_reserve(&r->body, r->words, 8),
                          "a checkpoint"));
    TRY(hpc_stream_read(r->stream, r->body.data, r->words));
    return hpc_stream_check(r->stream, r->title);
}

static hpc_status take_words(const reading *r, void *to, size_t bytes) {
    if (r->words * 8 != (int64_t)bytes)
        return wrong_length(r);
    memcpy(to, r->body.data, bytes);
    return HPC_OK;
}

static hpc_status read_column(reading *r, column c) {
    sim_state *s = r->state;
    loading share = {.dim = s->store.dim, .columns = 1U << c};
    if (r->columns >> c & 1)
        return BAD_ARGUMENT("%s comes twice", r->title);
    r->columns |= 1U << c;
    if (r->words == 1 && column_has(c, ANY_DEFAULT)) {
        TRY(read_body(r));
        TRY(hpc_check_column(r->title, share.dim, c, r->body.data, 1, 0));
        return take_words(r, &s->store.fallback[c], 8);
    }
    if (r->words != r->total * column_values(share.dim, c))
        return wrong_length(r);
    hpc_status status = hpc_stream_read_shares(r->stream, r->total, &share);
    status = status == HPC_OK ? hpc_stream_check(r->stream, r->title) : status;
    status = status == HPC_OK ? comm_agree(r->stream->comm, hpc_loading_put(&share, s)) : status;
    hpc_loading_free(&share);
    return status;
}

static hpc_status take_force(const reading *r) {
    const double *words = r->body.data;
    pair_force *f = &r->state->force;
    if (r->words < 1)
        return wrong_length(r);
    hpc_force_free(f);
    TRY(hpc_force_begin(f, integer_at(words), r->words - 1, words + 1, r->words - 1));
    return hpc_force_finish(r->title, f);
}

/* Each is a species, and then its text, padded with at least one zero to a whole word. */
static hpc_status take_names(const reading *r) {
    const double *words = r->body.data;
    for (int64_t at = 0; at < r->words;) {
        const char *text = (const char *)(words + at + 1);
        const size_t room = (size_t)(r->words - at - 1) * 8, length = strnlen(text, room);
        char *copy = NULL;
        if (length == room)
            return wrong_length(r);
        TRY(hpc_names_prepare(r->title, &r->state->names, integer_at(words + at), text, &copy));
        hpc_names_put(&r->state->names, integer_at(words + at), copy);
        at += 2 + (int64_t)length / 8;
    }
    return HPC_OK;
}

/* The words are checked when the term is made from them. */
static hpc_status take_term(reading *r, term_words *words) {
    if (r->words < 1)
        return wrong_length(r);
    free(words->of);
    *words = (term_words){r->words, r->body.data};
    r->body = (buffer){0};
    return HPC_OK;
}

static hpc_status take_section(reading *r) {
    for (int k = 0; k < HPC_COUNT_OF(settings_sections); k++)
        if (is_tagged(r, settings_sections[k].tag))
            return take_words(r, (char *)&r->settings + settings_sections[k].first,
                              settings_sections[k].end - settings_sections[k].first);
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (is_tagged(r, term_tags[slot]))
            return take_term(r, &r->state->terms[slot]);
    if (is_tagged(r, TAG_CLOCK))
        return take_words(r, &r->clock, sizeof r->clock);
    if (is_tagged(r, TAG_FORCE))
        return take_force(r);
    if (is_tagged(r, TAG_EVENTS))
        return hpc_events_load(r->title, &r->state->events, r->body.data, r->words);
    if (is_tagged(r, TAG_PARTWAY))
        return take_words(r, &r->partway, sizeof r->partway);
    if (is_tagged(r, TAG_ELEMENTS))
        return take_words(r, &r->state->g_of_elements, 8);
    if (is_tagged(r, TAG_NAMES))
        return take_names(r);
    r->state->masses_assumed |= is_tagged(r, TAG_MASSES_ASSUMED);
    if (is_tagged(r, TAG_END) || (r->tag[0] >= 'a' && r->tag[0] <= 'z'))
        return HPC_OK;
    return BAD_CHECKPOINT(r->stream, "needs a later release, which knows %s", r->title);
}

static hpc_status read_section(reading *r) {
    TRY(read_heading(r));
    for (column c = 0; c < COLUMNS; c++)
        if (is_tagged(r, column_specs[c].tag))
            return read_column(r, c);
    TRY(read_body(r));
    return comm_agree(r->stream->comm, take_section(r));
}

static hpc_status read_sections(reading *r) {
    const column_set needed = 1U << COLUMN_POSITION | 1U << COLUMN_VELOCITY;
    int64_t shape[2];
    TRY(read_heading(r));
    TRY(read_body(r));
    if (!is_tagged(r, TAG_SHAPE))
        return BAD_ARGUMENT("it begins with %s", r->title);
    TRY(take_words(r, shape, sizeof shape));
    TRY(hpc_stream_create_state(r->stream, shape[0], r->total = shape[1], r->state));
    r->settings = r->state->settings;
    while (!is_tagged(r, TAG_END))
        TRY(read_section(r));
    if ((r->columns & needed) != needed)
        return BAD_ARGUMENT("%s", "it lacks positions or velocities");
    if (r->partway.done != 0 &&
        !(r->partway.done / r->settings.dt > 0 && fabs(r->partway.done) < fabs(r->settings.dt) &&
          isfinite(r->partway.true_base)))
        return BAD_ARGUMENT("it is %g into a step of %g", r->partway.done, r->settings.dt);
    TRY(hpc_check_values("its section elements", "G", &r->state->g_of_elements, 1, false));
    TRY(hpc_restore_settings(r->stream, r->state, &r->settings, r->clock));
    r->state->partway = r->partway;
    return HPC_OK;
}

hpc_status hpc_read_version_2(checkpoint_stream *stream, sim_state *s) {
    reading r = {.stream = stream, .state = s};
    const hpc_status status = read_sections(&r);
    hpc_buffer_free(&r.body);
    return status;
}
