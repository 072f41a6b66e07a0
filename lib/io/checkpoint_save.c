#include "core/values.h"
#include "io/checkpoint.h"
#include "io/checkpoint_layout.h"
#include "io/crc32.h"
#include "io/records.h"

#include <string.h>

typedef struct checkpoint_writer {
    file_format format;
    sim_clock clock; /* with the collisions of all ranks */
    bool in_section;
    uint32_t crc;
} checkpoint_writer;

static void write_words(checkpoint_writer *w, const void *words, int64_t count, output *out) {
    w->crc = hpc_crc32(w->crc, words, (size_t)count * 8);
    hpc_output_write(out, words, (size_t)count * 8);
}

static void end_section(checkpoint_writer *w, output *out) {
    const uint64_t crc = w->crc;
    hpc_output_write(out, &crc, sizeof crc);
    w->crc = 0;
}

static void begin_section(checkpoint_writer *w, const char *tag, int64_t words, output *out) {
    section_heading heading = {.words = words};
    if (w->in_section)
        end_section(w, out);
    w->in_section = true;
    memcpy(heading.tag, tag, strnlen(tag, sizeof heading.tag));
    write_words(w, &heading, 2, out);
}

static void write_section(checkpoint_writer *w, const char *tag, const void *words, size_t bytes,
                          output *out) {
    begin_section(w, tag, (int64_t)bytes / 8, out);
    write_words(w, words, (int64_t)bytes / 8, out);
}

static void write_names(checkpoint_writer *w, const species_names *names, output *out) {
    int64_t words = 0;
    for (int64_t k = 0; k < names->count; k++)
        words += 2 + (int64_t)strlen(name_entry(names, k)->text) / 8;
    if (words > 0)
        begin_section(w, TAG_NAMES, words, out);
    for (int64_t k = 0; k < names->count; k++) {
        const species_name *name = name_entry(names, k);
        char padded[LONGEST_NAME + 1] = "";
        memcpy(padded, name->text, strlen(name->text) + 1);
        write_words(w, &name->species, 1, out);
        write_words(w, padded, 1 + (int64_t)strlen(padded) / 8, out);
    }
}

static void write_header(file_format *format, const sim_state *s, output *out) {
    checkpoint_writer *w = (checkpoint_writer *)format;
    const settings defaults = default_settings();
    write_words(w, CHECKPOINT_MAGIC, 1, out);
    write_words(w, &(int64_t){CHECKPOINT_VERSION}, 1, out);
    write_section(w, TAG_SHAPE, (int64_t[]){s->store.dim, s->total}, 16, out);
    for (int k = 0; k < HPC_COUNT_OF(settings_sections); k++) {
        const size_t first = settings_sections[k].first, bytes = settings_sections[k].end - first;
        const char *words = (const char *)&s->settings + first;
        if (!same_words(words, (const char *)&defaults + first, bytes))
            write_section(w, settings_sections[k].tag, words, bytes, out);
    }
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (s->terms[slot].count > 0)
            write_section(w, term_tags[slot], s->terms[slot].of, (size_t)s->terms[slot].count * 8,
                          out);
    write_section(w, TAG_CLOCK, &w->clock, sizeof w->clock, out);
    begin_section(w, TAG_FORCE, 1 + s->force.count, out);
    write_words(w, &(int64_t){s->force.kind}, 1, out);
    write_words(w, s->force.values, s->force.count, out);
    write_names(w, &s->names, out);
    if (oldest_event(&s->events))
        write_section(w, TAG_EVENTS, oldest_event(&s->events),
                      (size_t)(s->events.end - s->events.first) * sizeof(hpc_event), out);
    if (s->partway.done != 0)
        write_section(w, TAG_PARTWAY, &s->partway, sizeof s->partway, out);
    if (s->g_of_elements != 0)
        write_section(w, TAG_ELEMENTS, &s->g_of_elements, 8, out);
    if (s->masses_assumed)
        begin_section(w, TAG_MASSES_ASSUMED, 0, out);
    for (column c = 0; c < COLUMNS; c++)
        if (column_has(c, ANY_DEFAULT) && !s->store.present[c])
            write_section(w, column_specs[c].tag, &s->store.fallback[c], 8, out);
}

static void begin_column(file_format *format, const sim_state *s, column c, output *out) {
    begin_section((checkpoint_writer *)format, column_specs[c].tag,
                  s->total * column_values(s->store.dim, c), out);
}

static void write_records(file_format *format, const double *records, int64_t count, int64_t length,
                          output *out) {
    write_words((checkpoint_writer *)format, records, count * length, out);
}

static void write_trailer(file_format *format, output *out) {
    begin_section((checkpoint_writer *)format, TAG_END, 0, out);
    end_section((checkpoint_writer *)format, out);
}

hpc_status hpc_save_checkpoint(const sim_state *s, comm *c, const char *path) {
    checkpoint_writer w = {.format = {.header = write_header,
                                      .begin_column = begin_column,
                                      .records = write_records,
                                      .trailer = write_trailer},
                           .clock = s->clock};
    w.format.crc = &w.crc;
    for (column k = 0; k < COLUMNS; k++)
        w.format.columns |= (column_set)(s->store.present[k] && column_specs[k].tag[0]) << k;
    TRY(hpc_comm_sum(c, &w.clock.half_collisions, 1));
    return hpc_write_particles(s, c, path, NULL, &w.format);
}
