/* The layouts of checkpoints, which docs/files.md describes. Released ones never change. */
#ifndef HPC_IO_CHECKPOINT_LAYOUT_H
#define HPC_IO_CHECKPOINT_LAYOUT_H

#include "state/settings.h"

/* The first two words. */
#define CHECKPOINT_MAGIC "HPCSIMCK"
enum {
    CHECKPOINT_VERSION = 2
};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "words are written as they lie in memory");

/* Then come its checksum, the values of a pair table, the records, and the checksum of both. */
typedef struct version_1_header {
    int64_t dim, count, columns;
    double common_mass;
    double lo[3], hi[3];
    int64_t boundary[3];
    int64_t integrator;
    double dt;
    int64_t force, force_detail;
    double force_parameter[3];
    double gm, flow[3];
    sim_clock clock;
} version_1_header;

_Static_assert(sizeof(version_1_header) == 224, "the header has no padding");

enum {
    VERSION_1_COLUMNS = 6
};

/* In version 2, this is followed by that many words and a checksum. */
typedef struct section_heading {
    char tag[8];
    int64_t words;
} section_heading;

#define TAG_SHAPE "Shape"
#define TAG_CLOCK "Clock"
#define TAG_FORCE "Force"
#define TAG_NAMES "Names"
#define TAG_MASSES_ASSUMED "nomasses"
#define TAG_EVENTS "Events"
#define TAG_PARTWAY "Partway"
#define TAG_ELEMENTS "elements"
#define TAG_END "End"

/* Each is a run of the settings' words. One that has its default is not written, so that a file
 * which uses nothing new opens in an older release too. */
#define SETTINGS_FROM(first, end) offsetof(settings, first), offsetof(settings, end)
static const struct {
    const char *tag;
    size_t first, end;
} settings_sections[] = {{"Box", SETTINGS_FROM(lo, origin)},
                         {"Cell", SETTINGS_FROM(origin, integrator)},
                         {"Stepping", SETTINGS_FROM(integrator, gm)},
                         {"Central", SETTINGS_FROM(gm, flow)},
                         {"Flow", SETTINGS_FROM(flow, tolerance)},
                         {"Accuracy", SETTINGS_FROM(tolerance, temperature)},
                         {"Bath", SETTINGS_FROM(temperature, relaxation_time)},
                         {"Rescale", SETTINGS_FROM(relaxation_time, barostat)},
                         {"Barostat", SETTINGS_FROM(barostat, pair_friction)},
                         {"PairBath", SETTINGS_FROM(pair_friction, primary)},
                         {"Primary", SETTINGS_FROM(primary, events)},
                         {"OnEvent", SETTINGS_FROM(events, needs_accelerations)},
                         {"AccelFn", SETTINGS_FROM(needs_accelerations, backend)}};

#endif
